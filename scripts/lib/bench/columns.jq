# Markdown tables, and the columns that several of them share. Columns without values are left out.

def fixed($digits):
  pow(10; $digits) as $scale | (fabs * $scale | round) as $n
  | (if . < 0 and $n > 0 then "-" else "" end) + ($n / $scale | floor | tostring)
    + (if $digits > 0 then "." + ($n % $scale + $scale | tostring | .[1:]) else "" end);
def mean: add / length;
def geomean: map([., 1e-9] | max | log) | mean | exp;
def median: sort | (.[(length - 1) / 2 | floor] + .[length / 2 | floor]) / 2;
def ratio($a; $b): if $a == null or $b == null or $b == 0 then null else $a / $b end;

def line: "| " + join(" | ") + " |";

# A column is {title, value, digits, unit, summary}; a summary of "error" is the mean magnitude.
def table($heading; columns):
  . as $programs | [$programs[] | [columns]] as $rows
  | [range($rows[0] | length) | select(. as $i | any($rows[]; .[$i].value != null))] as $used
  | def cell($column; $value): if $value == null then "" else ($value | fixed($column.digits)) + ($column.unit // "") end;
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
def faster($title; $step; $than): {$title, value: ratio(seconds($than); seconds($step)), digits: 2, unit: "x"};
def error($title; $step; $reference):
  {$title, digits: 2, unit: "%", summary: "error",
   value: (ratio(.steps[$step].runtime_s; .steps[$reference].runtime_s) | percent_over_one)};
def detail($title; $step):
  {$title, digits: 1, unit: "%", value: (.steps[$step] | ratio(.detailed_instructions; ratio(.instructions; 100)))};
def half_width: if .runtime_ci95_s then 100 * (.runtime_ci95_s[1] / .runtime_s - 1) else null end;
def holds($truth): .runtime_ci95_s[0] <= $truth and $truth <= .runtime_ci95_s[1];
