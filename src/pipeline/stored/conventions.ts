// Which units and currency a pipeline's figures are shown in.
import { firstConventions, type Conventions, type Display } from '../../domain/trip/conventions.js';
import type { Uses } from '../ports/parts.js';
import { readManifest, updateManifest, type Manifest } from './manifest.js';

/** What the settings name, or else what the records showed, or else what the boundaries suggest. */
export function displayOf({ settings, locator }: Uses<'locator' | 'settings'>, shown?: Conventions): Display {
  const { units = 'mi', currency = locator.currency ?? null } = firstConventions([
    settings.conventions,
    shown,
  ]);
  return { units, currency };
}

export const readDisplay = async (parts: Uses<'locator' | 'settings' | 'state'>): Promise<Display> =>
  displayOf(parts, (await readManifest(parts))?.conventions);

/** Keeps the first units and the first currency that records show. It costs no call once `known` has them. */
export async function noteConventions(
  parts: Uses<'clock' | 'locator' | 'settings' | 'state'>,
  shown: Conventions,
  known?: Manifest,
): Promise<void> {
  const isNew = (kept: Conventions = {}): boolean => Object.keys(shown).some((name) => !(name in kept));
  if (!isNew(known?.conventions)) return;
  await updateManifest(parts, (manifest) =>
    isNew(manifest.conventions)
      ? { ...manifest, conventions: firstConventions([manifest.conventions, shown]) }
      : manifest,
  );
}
