import { Fragment, type VNode } from 'preact'

export function RecordPanel({ cells, onClose }: { cells: Map<string, string>; onClose: () => void }): VNode {
  return (
    <section class="record" aria-label="Selected record">
      <div class="row">
        <h2>Record</h2>
        <button onClick={onClose}>Close</button>
      </div>
      <dl tabIndex={0}>
        {Array.from(cells, ([name, text]) => (
          <Fragment key={name}>
            <dt>{name}</dt>
            <dd>{text}</dd>
          </Fragment>
        ))}
      </dl>
    </section>
  )
}
