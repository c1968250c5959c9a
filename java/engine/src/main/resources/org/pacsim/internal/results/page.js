// What every page shares. Text from the data goes in through text nodes only.
'use strict';
const data = JSON.parse(document.getElementById('data').textContent);
const main = document.querySelector('main');
const ACCENT = '#1f62c4';
const WARM = '#d9730d';

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat());
  return made;
}

const note = (text) => element('p', { className: 'note' }, text);
const section = (title, ...children) => element('section', {}, element('h2', {}, title), ...children);
const row = (tag, cells) => element('tr', {}, cells.map((cell) => element(tag, {}, cell)));
const table = (head, rows) => element('table', {}, row('th', head), rows.map((cells) => row('td', cells)));

function scaled(value, units) {
  const [factor, unit] = units.find(([least]) => Math.abs(value) >= least) ?? units.at(-1);
  return `${Number((value / factor).toPrecision(4))} ${unit}`.trim();
}

const seconds = (value) => (value === 0 ? '0' : scaled(value, [[1, 's'], [1e-3, 'ms'], [1e-6, 'µs'], [1e-9, 'ns']]));
const count = (value) => scaled(value, [[1e9, 'G'], [1e6, 'M'], [1e3, 'k'], [1, '']]);
const percent = (part, whole = 1) => `${(whole === 0 ? 0 : (100 * part) / whole).toFixed(2)}%`;
const axis = (label, format) => ({ label, size: 64, values: (_, ticks) => ticks.map(format), grid: { stroke: '#eef0f4' } });

// Adds a chart that keeps to the width of its parent.
function chart(parent, options, series) {
  const holder = parent.appendChild(element('div', {}));
  const plot = new uPlot(
    { width: holder.clientWidth, legend: { show: false }, ...options, scales: { ...options.scales, x: { time: false, ...options.scales?.x } } },
    series,
    holder,
  );
  new ResizeObserver(() => plot.setSize({ width: holder.clientWidth, height: options.height })).observe(holder);
  return plot;
}
