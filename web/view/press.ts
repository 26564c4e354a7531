// A press takes a tenth of a second or more. If the page moved or were redrawn meanwhile, its click would be lost.

let press: { over: Promise<void>; end: () => void } | undefined;

/** Resolves once no button or finger is down, and the click that it made has been handled. */
export async function afterPress(): Promise<void> {
  while (press) await press.over;
}

export function watchPresses(): void {
  function begin({ button, target }: PointerEvent): void {
    // The list of a menu opens under the press, and keeps its end from the page.
    if (button !== 0 || target instanceof HTMLSelectElement) return;
    let end = (): void => undefined;
    const over = new Promise<void>((resolve) => (end = resolve));
    press ??= { over, end };
  }
  function finish(): void {
    const ended = press;
    press = undefined;
    if (ended) setTimeout(ended.end);
  }
  addEventListener('pointerdown', begin, true);
  for (const type of ['pointerup', 'pointercancel', 'contextmenu']) addEventListener(type, finish, true);
  addEventListener('blur', finish);
  addEventListener('pointermove', ({ buttons }) => buttons === 0 && finish(), true);
}

/** The second click of a double click, which must not undo what the first one chose. */
export const isRepeat = ({ detail }: MouseEvent): boolean => detail > 1;
