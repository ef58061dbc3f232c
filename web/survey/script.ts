/** Zooms the map and prints one sheet. The page can be read without it. */
export const SCRIPT = `
const map = document.getElementById('map');
const [pane, picture, bar] = ['.pane', 'svg', '.scale'].map((part) => map.querySelector(part));
let zoom = 1;

function fit(pixels = picture.getBoundingClientRect().width) {
  if (pixels === 0) return;
  const unit = picture.viewBox.baseVal.width / pixels;
  picture.style.setProperty('--unit', unit);
  for (const name of picture.querySelectorAll('text')) name.classList.toggle('crowded', name.dataset.room < unit);
  const across = map.dataset.km / zoom;
  const power = 10 ** Math.floor(Math.log10(across / 5));
  const km = power * ([5, 2].find((factor) => factor * power <= across / 5) ?? 1);
  bar.style.width = (100 * km) / across + '%';
  bar.textContent = km < 1 ? Math.round(1000 * km) + ' m' : km + ' km';
}

function zoomBy(factor, x = pane.clientWidth / 2, y = pane.clientHeight / 2) {
  const next = Math.min(64, Math.max(1, zoom * factor));
  const [left, top] = [pane.scrollLeft + x, pane.scrollTop + y].map((at) => (at * next) / zoom);
  zoom = next;
  picture.style.width = 100 * zoom + '%';
  pane.scrollTo(left - x, top - y);
  fit();
}

for (const control of document.querySelectorAll('.zoom, [data-print]')) control.hidden = false;
for (const button of map.querySelectorAll('[data-zoom]')) button.onclick = () => zoomBy(button.dataset.zoom);
pane.ondblclick = ({ clientX, clientY }) => {
  const { left, top } = pane.getBoundingClientRect();
  zoomBy(2, clientX - left, clientY - top);
};
pane.onpointermove = ({ pointerType, buttons, movementX, movementY }) => {
  if (pointerType === 'mouse' && buttons === 1) pane.scrollBy(-movementX, -movementY);
};
new ResizeObserver(() => fit()).observe(pane);

for (const button of document.querySelectorAll('[data-print]')) {
  button.onclick = () => {
    button.closest('.sheet').classList.add('chosen');
    print();
  };
}
onbeforeprint = () => {
  zoomBy(0);
  fit(700);
};
onafterprint = () => {
  document.querySelector('.chosen')?.classList.remove('chosen');
  fit();
};
`;
