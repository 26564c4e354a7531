import { byId, onToggle } from '../dom.js';

/** The buttons in the row of controls that open more controls under it. */
const OPENERS = ['when', 'more'];

const isOpen = (id: string): boolean => byId(id).ariaExpanded === 'true';

export function offerTrays(): void {
  for (const id of OPENERS) onToggle(id, () => (byId(id).ariaExpanded = String(!isOpen(id))));
}

/** Closes the tray that has the focus, and tells whether there was one. */
export function closeTray(): boolean {
  const hasFocus = (id: string): boolean =>
    [id, `${id}-tray`].some((each) => byId(each).matches(':focus-within'));
  const opener = OPENERS.find((id) => isOpen(id) && hasFocus(id));
  if (opener === undefined) return false;
  byId(opener).ariaExpanded = 'false';
  byId(opener).focus();
  return true;
}
