// Results and exports of trips are made from the cells, and can be put right only while those exist. The manifest
// lists them all, so that a prune can bring each up to date before it removes anything.
import type { Uses } from '../ports/parts.js';
import { updateManifest, type Copy, type Manifest } from './manifest.js';

export const copyNamed = ({ copies }: Manifest, name: string): Copy | undefined =>
  copies?.find((copy) => copy.name === name);

export const withoutCopies = (manifest: Manifest, names: readonly string[]): Manifest => ({
  ...manifest,
  copies: manifest.copies?.filter(({ name }) => !names.includes(name)),
});

export const withCopy = (manifest: Manifest, copy: Copy): Manifest => ({
  ...manifest,
  copies: [...(withoutCopies(manifest, [copy.name]).copies ?? []), copy],
});

/** Lists a copy that is not yet listed. It must be done before the copy is written to. */
export async function listCopy(
  parts: Uses<'clock' | 'locator' | 'settings' | 'state'>,
  copyOf: (manifest: Manifest) => Copy,
): Promise<void> {
  await updateManifest(parts, (manifest) => {
    const copy = copyOf(manifest);
    const listed = copyNamed(manifest, copy.name);
    return JSON.stringify(listed?.settings) === JSON.stringify(copy.settings)
      ? manifest
      : withCopy(manifest, copy);
  });
}
