// Copies text to the clipboard.

const CONFIRMATION_MS = 1600;

/** Makes the button copy the text of `source`. */
export function copyOnClick(button: HTMLElement, source: HTMLElement): void {
  const label = button.querySelector('span') as HTMLElement;
  button.addEventListener('click', async () => {
    let isCopied = true;
    try {
      await navigator.clipboard.writeText(source.textContent);
    } catch {
      // There is no clipboard API on plain HTTP, other than on localhost.
      getSelection()?.selectAllChildren(source);
      isCopied = document.execCommand('copy');
    }
    label.textContent = isCopied ? 'Copied' : 'Press Ctrl+C';
    setTimeout(() => label.replaceChildren('Copy'), CONFIRMATION_MS);
  });
}
