import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { PLESIO_FOLDER } from '@plesio/hdl-core/internal';
import { buildSync } from 'esbuild';
import type * as Page from './page/data.js';

let assets: readonly [script: string, style: string] | undefined;

function compile(file: string): string {
  const entryPoints = [join(PLESIO_FOLDER, 'report', 'src', 'page', file)];
  const options = { bundle: true, minify: true, write: false, target: 'es2022', tsconfigRaw: {} } as const;
  return buildSync({ entryPoints, ...options }).outputFiles[0].text;
}

const escaped = (text: string): string => text.replace(/[&<>"]/g, (letter) => `&#${letter.charCodeAt(0)};`);

/** The page's script builds all that is seen from the data, as text nodes, and the policy lets no other script run. */
export function htmlOf(data: Page.PageData, waveform: Page.Waveform | undefined): string {
  const [script, style] = (assets ??= [compile('main.ts'), compile('style.css')]);
  const hash = createHash('sha256').update(script).digest('base64');
  const packed = waveform && gzipSync(JSON.stringify(waveform), { level: 4 }).toString('base64');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<title>${escaped(data.name)} · Plesio</title>
<style>${style}</style>
</head>
<body>
<noscript>This report needs JavaScript.</noscript>
<script id="design" type="application/json">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script id="changes" type="application/gzip">${packed ?? ''}</script>
<script>${script}</script>
</body>
</html>
`;
}
