/** The build compiles an AssemblyScript entry imported this way, and gives its WebAssembly in base 64. */
declare module '*.ts?assemblyscript' {
  const base64: string
  export default base64
}
