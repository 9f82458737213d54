import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A value that a family exports. */
export interface Export {
  readonly name: string;
  /** As a call, if it can be called: `synchronize(signal, { stages, domain })`. */
  readonly usage: string;
  readonly comment: string;
}

function usageOf(checker: ts.TypeChecker, symbol: ts.Symbol): string {
  const signature = checker.getTypeOfSymbol(symbol).getCallSignatures().at(0);
  if (!signature) return symbol.name;
  const parameters = signature.parameters.map((parameter) => {
    const { name, valueDeclaration } = parameter;
    // The compiler calls a destructured parameter `__0`.
    if (name !== 'options' && !name.startsWith('__'))
      return valueDeclaration && ts.isParameter(valueDeclaration) && valueDeclaration.dotDotDotToken
        ? `...${name}`
        : name;
    const members = checker.getApparentType(checker.getTypeOfSymbol(parameter).getNonNullableType()).getProperties();
    return `{ ${members.map((member) => member.name).join(', ')} }`;
  });
  return `${symbol.name}(${parameters.join(', ')})`;
}

/** The exports of each of these folders of the library, with their doc comments. */
export function exportsOf(families: readonly string[]): Map<string, Export[]> {
  const indexOf = (family: string): string => join(ROOT, 'packages/stdlib-cdc/src', family, 'index.ts');
  const config: unknown = ts.readConfigFile(join(ROOT, 'tsconfig.json'), (path) => ts.sys.readFile(path)).config;
  const program = ts.createProgram(families.map(indexOf), ts.parseJsonConfigFileContent(config, ts.sys, ROOT).options);
  const checker = program.getTypeChecker();

  const exportsIn = (family: string): Export[] => {
    const file = program.getSourceFile(indexOf(family));
    const module = file && checker.getSymbolAtLocation(file);
    return (module ? checker.getExportsOfModule(module) : [])
      .map((symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol))
      .filter(({ flags }) => flags & ts.SymbolFlags.Value)
      .map((symbol) => ({
        name: symbol.name,
        usage: usageOf(checker, symbol),
        comment: ts.displayPartsToString(symbol.getDocumentationComment(checker)),
      }));
  };
  return new Map(families.map((family) => [family, exportsIn(family)]));
}
