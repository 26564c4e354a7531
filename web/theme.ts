import { onToggle, setText } from './dom.js';
import { keep, recall } from './storage.js';

/** Follows the system's light or dark until the reader picks one. */
export function offerThemes(): void {
  const system = matchMedia('(prefers-color-scheme: dark)');
  let chosen = recall('localStorage', 'theme');
  const isDark = (): boolean => (chosen ? chosen === 'dark' : system.matches);
  const apply = (): void => {
    document.documentElement.style.colorScheme = isDark() ? 'dark' : 'light';
    setText('theme', isDark() ? 'Light theme' : 'Dark theme');
  };
  onToggle('theme', () => {
    chosen = isDark() ? 'light' : 'dark';
    keep('localStorage', 'theme', chosen);
    apply();
  });
  system.addEventListener('change', apply);
  apply();
}
