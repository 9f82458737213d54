import { describeValue, UsageError } from '@plesio/hdl-core/internal';
import { isProperty, type Property } from '@plesio/testing/internal';
import { importFile } from './import-file.js';

/** The export of that name or, without one, the default export or the only property. */
export async function loadProperty(file: string, wanted?: string): Promise<{ name: string; property: Property }> {
  const exports = await importFile(file);
  const names = Object.keys(exports).filter((name) => isProperty(exports[name]));
  const name = wanted ?? (names.includes('default') ? 'default' : names.length === 1 ? names[0] : undefined);
  if (name === undefined) {
    throw new UsageError(
      names.length > 0
        ? `${file} exports the properties ${names.join(', ')}. Choose one with --property.`
        : `${file} exports no property. Export what fc.asyncProperty returns.`,
    );
  }
  const property = exports[name];
  if (!isProperty(property))
    throw new UsageError(`The export '${name}' of ${file} is ${describeValue(property)}, not a property.`);
  return { name, property };
}
