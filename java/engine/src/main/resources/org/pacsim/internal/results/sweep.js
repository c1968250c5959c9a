// The runtimes of a sweep, with their intervals.
const points = data.rows.map((cells) => Object.fromEntries(data.columns.map((name, index) => [name, cells[index]])));
const number = (value) => (value === '' ? null : value);
const MOST_LABELLED = 16;

function drawIntervals(plot) {
  const { ctx } = plot;
  const cap = 6 * devicePixelRatio;
  ctx.save();
  ctx.strokeStyle = WARM;
  ctx.lineWidth = 2 * devicePixelRatio;
  ctx.beginPath();
  for (const point of points.filter((each) => each.ci95_low_s !== '')) {
    const x = plot.valToPos(point.point, 'x', true);
    const ends = [point.ci95_low_s, point.ci95_high_s].map((value) => plot.valToPos(value, 'y', true));
    ctx.moveTo(x, ends[0]);
    ctx.lineTo(x, ends[1]);
    for (const y of ends) {
      ctx.moveTo(x - cap, y);
      ctx.lineTo(x + cap, y);
    }
  }
  ctx.stroke();
  ctx.restore();
}

main.append(element('h1', {}, data.command.join(' ')), note(`${points.length} machines, by ${data.method}`));
const highest = Math.max(...points.map((point) => point.ci95_high_s || point.runtime_s || 0));
const labelled = points.length <= MOST_LABELLED;
chart(main.appendChild(section('Runtime, with 95% intervals where the method gives them')), {
  height: 360,
  hooks: { draw: [drawIntervals] },
  cursor: { drag: { x: false } },
  scales: { x: { range: [-0.6, points.length - 0.4] }, y: { range: [0, 1.1 * (highest || 1)] } },
  axes: [
    labelled
      ? { ...axis(data.keys.join(', '), (index) => data.keys.map((key) => points[index][key]).join('\n')), size: 20 + 18 * data.keys.length, splits: () => points.map((point) => point.point) }
      : axis('point', String),
    { ...axis(undefined, seconds), size: 76 },
  ],
  series: [{}, { fill: '#8fb3e6', stroke: ACCENT, points: { show: false }, paths: uPlot.paths.bars({ size: [0.6, 80] }) }],
}, [points.map((point) => point.point), points.map((point) => number(point.runtime_s))]);

main.append(section('Points', table(['point', ...data.keys, 'runtime', '±', 'notes'], points.map((point) => [
  point.status === 'done' ? element('a', { href: `point-${point.point}/report.html` }, String(point.point)) : point.point,
  ...data.keys.map((key) => point[key]),
  point.status === 'done' ? seconds(point.runtime_s) : point.status,
  point.ci95_high_s === '' ? '' : percent(point.ci95_high_s - point.runtime_s, point.runtime_s),
  point.notes,
]))));
