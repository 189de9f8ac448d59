for (const box of document.querySelectorAll(".copyable")) {
  const text = box.querySelector("pre");
  const button = box.querySelector("button");
  const state = button.querySelector("[aria-live]");
  button.hidden = false;
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(text.textContent);
      state.textContent = "Copied";
    } catch {
      // Over plain HTTP a browser has no clipboard for pages, so the text is selected for the keyboard.
      getSelection().selectAllChildren(text);
      state.textContent = "Selected";
    }
    setTimeout(() => {
      state.textContent = "Copy";
    }, 2000);
  });
}
