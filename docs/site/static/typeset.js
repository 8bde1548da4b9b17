window.addEventListener("load", () => renderMathInElement(document.body));
