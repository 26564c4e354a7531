import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { TipstreamError } from '../domain/errors.js';
import { packagePath } from '../files/package-root.js';

export interface WebAsset {
  contentType: string;
  text: string;
  /** Changes with the text. */
  version: string;
}

export const PAGE = 'index.html';

/** The files that the page links to. Nothing else in dist/web is served. */
const LINKED_FILES = {
  'app.js': 'text/javascript; charset=utf-8',
  'app.css': 'text/css; charset=utf-8',
  'icon.svg': 'image/svg+xml',
};

/** Whatever is not named here is forbidden, and so is handing a string to anything that parses markup. */
export const contentSecurityPolicy = (allowed: Record<string, string>): string =>
  Object.entries({
    'default-src': "'none'",
    ...allowed,
    'base-uri': "'none'",
    'form-action': "'none'",
    'require-trusted-types-for': "'script'",
  })
    .map((directive) => directive.join(' '))
    .join('; ');

/** A file that `scripts/build-web.js` wrote. */
export async function readWebFile(name: string): Promise<string> {
  try {
    return await readFile(packagePath('dist', 'web', name), 'utf8');
  } catch (cause) {
    throw new TipstreamError(`The dashboard's dist/web/${name} cannot be read: run "npm run build"`, {
      cause,
    });
  }
}

const assetOf = (contentType: string, text: string): WebAsset => ({
  contentType,
  text,
  version: createHash('sha256').update(text).digest('hex').slice(0, 16),
});

/** By file name. The page's links carry each file's version, so that a browser may keep it for good. */
export async function loadWebAssets(): Promise<Map<string, WebAsset>> {
  const assets = new Map<string, WebAsset>();
  let page = await readWebFile(PAGE);
  for (const [name, contentType] of Object.entries(LINKED_FILES)) {
    const asset = assetOf(contentType, await readWebFile(name));
    assets.set(name, asset);
    page = page.replace(`"${name}"`, `"${name}?v=${asset.version}"`);
  }
  return assets.set(PAGE, assetOf('text/html; charset=utf-8', page));
}
