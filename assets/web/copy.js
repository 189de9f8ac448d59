for (const box of document.querySelectorAll(".copyable")) {
  const text = box.querySelector("pre");
  const button = box.querySelector("button");
  button.hidden = false;
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(text.textContent);
      button.textContent = "Copied";
    } catch {
      // Over plain HTTP a browser has no clipboard for pages, so the text is selected for the keyboard.
      getSelection().selectAllChildren(text);
      button.textContent = "Selected";
    }
    setTimeout(() => {
      button.textContent = "Copy";
    }, 2000);
  });
}
