// The page of "pacsim explore": edits go to the server, which is polled for what it has sampled.
const POLL_MILLISECONDS = 150;
const OPEN_GROUPS = ['core', 'l2', 'l3', 'dram'];
const inputs = new Map();
const form = section('Machine');
const problem = element('p', { className: 'warning', id: 'problem', role: 'alert' });
const figure = element('div', { className: 'figure', id: 'estimate' });
const progress = element('p', { className: 'note', id: 'progress' });
const pinned = element('div', { id: 'pinned' });
let shown = { pinned: '', id: 0 };
let refusal = '';

async function request(path, body) {
  try {
    const response = await fetch(path, body === undefined ? {} : { method: 'POST', body: JSON.stringify(body) });
    const answer = await response.json();
    refusal = body === undefined ? refusal : (answer.problem ?? '');
    if (response.ok) {
      show(answer);
    }
  } catch {
    problem.textContent = 'The server has ended. Run pacsim explore again.';
  }
}

const submit = () => request('machine', Object.fromEntries([...inputs].map(([key, input]) => [key, input.value])));

function usePreset(values) {
  inputs.forEach((input, key) => { input.value = values[key.replace(/^core\.\d+-\d+/, 'core')]; });
  submit();
}

function buildForm(values) {
  const groups = new Map();
  form.append(...Object.entries(data.presets).map(([name, preset]) => element('button', { onclick: () => usePreset(preset) }, name)));
  for (const [key, value] of Object.entries(values)) {
    const dot = key.lastIndexOf('.');
    const group = key.slice(0, dot);
    if (!groups.has(group)) {
      groups.set(group, form.appendChild(element('details', { open: OPEN_GROUPS.includes(group) }, element('summary', {}, group))));
    }
    const choices = data.choices[key];
    const input = choices ? element('select', {}, choices.map((choice) => element('option', {}, choice))) : element('input', { spellcheck: false });
    inputs.set(key, Object.assign(input, { name: key, value, onchange: submit }));
    groups.get(group).append(element('label', {}, key.slice(dot + 1), input));
  }
}

const interval = (trial) => (trial.half_width === null ? '' : `± ${percent(trial.half_width, trial.runtime)}`);
const change = (trial) => (trial.change === null ? '' : `${trial.change >= 0 ? '+' : ''}${percent(trial.change)} ± ${percent(trial.change_half_width)}`);

function showPinned(trials) {
  const rows = trials.map((trial, index) => [
    index === 0 ? 'baseline' : Object.entries(trial.differences).map(([key, value]) => `${key} = ${value}`).join(', ') || 'the same',
    trial.runtime === null ? '' : `${seconds(trial.runtime)} ${interval(trial)}`,
    change(trial),
    trial.samples,
    element('button', { onclick: () => request('unpin', { id: trial.id }) }, 'Remove'),
  ]);
  pinned.replaceChildren(rows.length > 0 ? table(['machine', 'runtime', 'against the baseline', 'samples', ''], rows) : note('Pin a result to make it the baseline.'));
}

function show({ current, history, pinned: trials }) {
  if (current.id < shown.id) {
    return; // an answer that was overtaken by an edit
  }
  if (inputs.size === 0) {
    buildForm(current.values);
  }
  problem.textContent = refusal ? `${refusal}. The estimate is that of the last valid machine.` : current.problem || data.warning;
  figure.replaceChildren(current.runtime === null ? '…' : seconds(current.runtime), element('small', {}, interval(current)),
    element('small', {}, change(current) && `${change(current)} against the baseline`));
  progress.textContent = `${current.samples} samples; ${current.running ? `sampling until the 95% interval is ±${percent(data.target)}` : 'done'}`;
  const bound = (sign) => history.map(([, runtime, half]) => (half === null ? null : Math.max(0, runtime + sign * half)));
  convergence.setData([history.map(([time]) => time), history.map(([, runtime]) => runtime), bound(1), bound(-1)]);
  if (JSON.stringify(trials) !== shown.pinned) {
    showPinned(trials);
  }
  shown = { pinned: JSON.stringify(trials), id: current.id };
}

const estimate = section('Runtime', figure, progress, problem);
const actions = element('p', {}, element('button', { id: 'pin', onclick: () => request('pin', {}) }, 'Pin this result'),
  element('a', { className: 'button', href: 'machine.toml', download: 'machine.toml' }, 'Export TOML'));
main.append(element('h1', {}, data.command.join(' ')),
  note(`${count(data.instructions)} instructions on ${data.cores} cores, ${data.checkpoints} checkpoints`),
  element('div', { className: 'workbench' }, form,
    element('div', {}, estimate, section('Pinned results', note('Machines are compared on the same samples, so small differences show.'), pinned))));
const edge = { stroke: 'transparent', points: { show: false } };
const convergence = chart(estimate, {
  height: 280,
  cursor: { drag: { x: false } },
  scales: { y: { range: (_, least, most) => [0, 1.1 * (most || 1)] } },
  axes: [{ ...axis('seconds since the edit', String), size: 30 }, { ...axis(undefined, seconds), size: 76 }],
  series: [{}, { stroke: ACCENT, width: 2, points: { show: false } }, edge, edge],
  bands: [{ series: [2, 3], fill: 'rgba(31, 98, 196, 0.15)' }],
}, [[], [], [], []]);
estimate.append(actions);

(async function poll() {
  await request('state');
  setTimeout(poll, POLL_MILLISECONDS);
})();
