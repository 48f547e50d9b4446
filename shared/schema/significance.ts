/** By its name: whether a field is a p-value, the logarithm of one, or any other number. */
export function significanceKind(field: string): 'p' | 'log' | 'value' {
  const name = field.toLowerCase().replace(/[^a-z\d]/g, '')
  if (/^(neg|minus|m|n)?log(10)?p(val(ue)?)?$|^(lp|mlp|nlp)$/.test(name)) return 'log'
  return /^p$|^p(val(ue)?|wald|lrt|score|boltlmm(inf)?|linreg|meta)|p(val(ue)?)$/.test(name) ? 'p' : 'value'
}
