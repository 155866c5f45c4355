// Tells the editor when the player is taller than its frame, as it is once its controls wrap on a phone.
new ResizeObserver(() => {
  const height = document.documentElement.scrollHeight;
  if (height > innerHeight) parent.postMessage({ height }, "*");
}).observe(document.body);
