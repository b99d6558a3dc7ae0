// Reads the frames that a file holds, as `enor_app/reporting/scripts.py` stores them.

async function readStoredParts() {
  for (const stored of document.querySelectorAll("script[data-parts]")) {
    const packed = Uint8Array.from(atob(stored.textContent), (character) => character.charCodeAt(0))
    const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))
    keepParts(JSON.parse(stored.dataset.parts), new Uint8Array(await new Response(unpacked).arrayBuffer()))
  }
}
