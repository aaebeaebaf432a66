const KEY = 'execution-units theme';
const root = document.documentElement;

root.style.colorScheme = localStorage.getItem(KEY) ?? '';

/** Switching back to the system's theme follows the system again. */
export function switchTheme(): void {
  const chosen = root.style.colorScheme
    ? ''
    : matchMedia('(prefers-color-scheme: dark)').matches
      ? 'light'
      : 'dark';
  root.style.colorScheme = chosen;
  localStorage.setItem(KEY, chosen);
}
