import { type Command, InvalidArgumentError } from 'commander'
import { examples, printResult } from './program.ts'

export function addDoctorCommand(program: Command, root: () => string): void {
  program
    .command('doctor')
    .description('try the root as a browser would, and print the fix for each fault of its host')
    .option('--origin <url>', 'the site whose pages will query the root (default: any site)', parseOrigin)
    .addHelpText(
      'after',
      examples(
        'static-bioindex --root s3://bucket/portal doctor',
        'static-bioindex --root https://cdn.example.org/portal doctor --origin https://portal.example.org',
      ),
    )
    .action(async ({ origin }: { origin?: string }) => {
      const { examineRoot } = await import('../doctor/doctor.ts')
      const report = await examineRoot(root(), origin)
      await printResult(report.toText())
      if (report.isBroken) process.exitCode = 1
    })
}

function parseOrigin(text: string): string {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return new URL(text).origin
  throw new InvalidArgumentError('Give the address of a site, such as https://portal.example.org.')
}
