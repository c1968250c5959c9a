# Turns what scripts/bench collected into Markdown tables. Columns without values are left out.

def fixed($digits):
  pow(10; $digits) as $scale | (fabs * $scale | round) as $n
  | (if . < 0 and $n > 0 then "-" else "" end) + ($n / $scale | floor | tostring)
    + (if $digits > 0 then "." + ($n % $scale + $scale | tostring | .[1:]) else "" end);
def mean: add / length;
def geomean: map([., 1e-9] | max | log) | mean | exp;
def median: sort | (.[(length - 1) / 2 | floor] + .[length / 2 | floor]) / 2;
def ratio($a; $b): if $a == null or $b == null or $b == 0 then null else $a / $b end;

# A column is {title, value, digits, unit, summary}; a summary of "error" is the mean magnitude.
def table($heading; columns):
  . as $programs | [$programs[] | [columns]] as $rows
  | [range($rows[0] | length) | select(. as $i | any($rows[]; .[$i].value != null))] as $used
  | def cell($column; $value): if $value == null then "" else ($value | fixed($column.digits)) + ($column.unit // "") end;
    def line: "| " + join(" | ") + " |";
    if $used == [] then empty else
      "", "### " + $heading, "",
      (["Program"] + [$rows[0][$used[]].title] | line),
      (["---"] + [$used[] | "---:"] | line),
      (range($rows | length) as $r | [$programs[$r].name] + [$rows[$r][$used[]] | cell(.; .value)] | line),
      (select(any($rows[0][$used[]]; .summary != "none")) | ["**Mean**"] + [$used[] as $i | $rows[0][$i] as $column | [$rows[][$i].value | values]
        | cell($column; if $column.summary == "error" then map(fabs) | mean
                        elif $column.summary == "none" then null else geomean end)] | line)
    end;

def percent_over_one: if . then 100 * (. - 1) else null end;
def seconds($step): .steps[$step].seconds;
def instructions: [.steps[].instructions | values][0];
def yardsticks($title; $step): {$title, value: ratio(seconds($step); seconds("yardstick")), digits: 2};
def faster($title; $step; $than): {$title, value: ratio(seconds($than); seconds($step)), digits: 2, unit: "x"};
def error($title; $step; $reference):
  {$title, digits: 2, unit: "%", summary: "error",
   value: (ratio(.steps[$step].runtime_s; .steps[$reference].runtime_s) | percent_over_one)};
def detail($title; $step):
  {$title, digits: 1, unit: "%", value: (.steps[$step] | ratio(.detailed_instructions; ratio(.instructions; 100)))};
def half_width: if .runtime_ci95_s then 100 * (.runtime_ci95_s[1] / .runtime_s - 1) else null end;
def holds($truth): .runtime_ci95_s[0] <= $truth and $truth <= .runtime_ci95_s[1];
def seeded: [.steps | to_entries[] | select(.key | startswith("seed.") or . == "replay").value];

table("Seconds"; {title: "G instructions", value: ratio(instructions; 1e9), digits: 2, summary: "none"},
  (("native", "yardstick", "record", "full", "replay", "jobs2", "paper", "live") as $step
   | {title: $step, value: seconds($step), digits: 1})),
table("Speed"; yardsticks("`full` replay, yardsticks"; "full"), yardsticks("Sampled live, yardsticks"; "live"),
  yardsticks("Recording, yardsticks"; "record"),
  {title: "Bits an instruction", value: (if .bytes > 0 then ratio(8 * .bytes; instructions) else null end), digits: 2},
  faster("Sampled replay over `full`"; "replay"; "full"), faster("The paper's over `full`"; "paper"; "full"),
  faster("`--jobs 2` over 1"; "jobs2"; "replay"),
  {title: "Engine, MB", value: ratio([.steps[].host.peak_memory_bytes] | max; 1e6), digits: 0}),
table("Accuracy"; error("Error"; "replay"; "full"),
  {title: "95% interval, ±", value: (.steps.replay | half_width), digits: 2, unit: "%", summary: "error"},
  detail("In detail"; "replay"), error("The paper's error"; "paper"; "full"), detail("The paper's in detail"; "paper"),
  error("Live against replay"; "live"; "replay"), error("`skylake`"; "skylake"; "skylake.full"),
  error("DVFS"; "dvfs"; "dvfs.full")),
table("Seeded runs"; .steps.full.runtime_s as $truth | seeded as $runs
  | (($runs | length) > 0 and $truth != null) as $known
  | {title: "Runs", value: (if $known then $runs | length else null end), digits: 0, summary: "none"},
    {title: "Intervals that hold `full`", digits: 0, unit: "%", summary: "none",
     value: (if $known then $runs | map(if holds($truth) then 100 else 0 end) | mean else null end)},
    {title: "Median half-width", value: (if $known then $runs | map(half_width) | median else null end), digits: 2, unit: "%", summary: "none"}),
(map(.steps.full.runtime_s as $truth | select($truth) | seeded[] | {holds: holds($truth), width: half_width}) | select(. != [])
 | "", "Of all \(length) runs, \(map(select(.holds)) | length) hold `full`, and the median half-width is \(map(.width) | median | fixed(2))%."),
(.[0].steps as $first | select($compares) | .[1:] | select(. != [])
 | def times($title; value): {$title, value: ratio(.steps | value; $first | value), digits: 2, unit: "x", summary: "none"};
   def change($title; $step):
     {$title, value: (ratio(.steps[$step].runtime_s; $first[$step].runtime_s) | percent_over_one), digits: 2, unit: "%", summary: "none"};
   table("Against the first program"; times("Instructions"; [.[].instructions | values][0]),
     change("Runtime, `full`"; "full"), change("Runtime, sampled"; "replay"),
     (("record", "full", "replay", "live") as $step | times($step + ", time"; .[$step].seconds)),
     (("full", "replay", "live") as $step | times($step + ", memory"; .[$step].host.peak_memory_bytes)))),
(([.[].steps | to_entries[] | select((.value.method // "full") | IN("full", "pacsim") | not).key] | unique) as $methods
 | select($methods != [])
 | table("Errors of the other methods"; $methods[] as $step | error("`" + $step + "`"; $step; "full")),
   "", "### Methods", "",
   "| Method | Programs | Mean error | Worst error | In detail | Speed-up |", "| --- | ---: | ---: | ---: | ---: | ---: |",
   (("replay", $methods[]) as $step | map(select(.steps[$step] and .steps.full)) | select(. != [])
    | map(error(""; $step; "full").value | fabs) as $errors
    | "| `\(if $step == "replay" then "pacsim" else $step end)` | \(length) | \($errors | mean | fixed(2))% | \($errors | max | fixed(2))% "
      + "| \(map(detail(""; $step).value) | geomean | fixed(1))% | \(map(faster(""; $step; "full").value) | geomean | fixed(1))x |"))
