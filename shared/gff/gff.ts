export { type Annotation, openAnnotation, type RegionOptions } from './annotation.ts'
