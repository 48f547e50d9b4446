import { median, type Sample } from './timing.ts'

/** Runs once, and throws if its answer is wrong. */
export type Contender = (round: number) => Promise<Sample>

/** Runs each contender in every round, in turns that rotate, so that a slow minute of the machine slows them all. */
export async function race<Name extends string>(
  rounds: number,
  contenders: Record<Name, Contender>,
): Promise<Record<Name, Sample[]>> {
  const names = Object.keys(contenders) as Name[]
  const samples = Object.fromEntries(names.map(name => [name, [] as Sample[]])) as Record<Name, Sample[]>
  for (let round = 0; round < rounds; round++) {
    const first = round % names.length
    for (const name of [...names.slice(first), ...names.slice(0, first)])
      samples[name].push(await contenders[name](round))
  }
  return samples
}

export function typical(samples: readonly Sample[], of: keyof Sample = 'seconds'): number {
  return median(samples.map(sample => sample[of]))
}

export function peakBytes(samples: readonly Sample[]): number {
  return Math.max(...samples.map(({ bytes }) => bytes))
}

/** Round by round. */
export function ratios(
  above: readonly Sample[],
  below: readonly Sample[],
  of: keyof Sample = 'seconds',
): number[] {
  return above.map((sample, round) => sample[of] / below[round]![of])
}
