import { join } from 'node:path';
import ts from 'typescript';
import { ROOT } from './checkout.js';

/** What the type checker says of some files under the project's settings, as `file:line: message`. */
export function typeErrorsIn(files: readonly string[], edit: (text: string) => string = (text) => text): string[] {
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.base.json'), (path) => ts.sys.readFile(path)) as {
    config: unknown;
  };
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT, {
    typeRoots: [join(ROOT, 'node_modules/@types')],
  });
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => {
    const text = ts.sys.readFile(path);
    return text !== undefined && files.includes(path) ? edit(text) : text;
  };
  const program = ts.createProgram(files, options, host);
  return files.flatMap((path) => {
    const file = program.getSourceFile(path);
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      ({ start = 0, messageText }) => {
        const line = (file?.getLineAndCharacterOfPosition(start).line ?? 0) + 1;
        return `${path}:${line}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
      },
    );
  });
}
