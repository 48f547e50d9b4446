export interface Row {
  measure: string
  measured: string
  target: string
  /** Undefined where there is no target. */
  isMet: boolean | undefined
}

export function atMost(
  measure: string,
  value: number,
  limit: number,
  format: (value: number) => string,
  note = '',
): Row {
  return {
    measure,
    measured: format(value) + note,
    target: `at most ${format(limit)}`,
    isMet: value <= limit,
  }
}

export function atLeast(
  measure: string,
  value: number,
  limit: number,
  format: (value: number) => string,
  note = '',
): Row {
  return {
    measure,
    measured: format(value) + note,
    target: `at least ${format(limit)}`,
    isMet: value >= limit,
  }
}

export function noted(measure: string, measured: string): Row {
  return { measure, measured, target: '', isMet: undefined }
}

export const times = (ratio: number): string => `${Number(ratio.toPrecision(3))}×`
export const seconds = (value: number): string => `${Number(value.toPrecision(3))} s`

export function printTable(title: string, rows: readonly Row[]): void {
  console.log(`\n## ${title}\n\n| Measure | Measured | Target | Met |\n| --- | --- | --- | --- |`)
  for (const { measure, measured, target, isMet } of rows) {
    console.log(
      `| ${measure} | ${measured} | ${target} | ${isMet === undefined ? '' : isMet ? 'yes' : 'NO'} |`,
    )
  }
}
