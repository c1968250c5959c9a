# How soon and how well LiveSim answers, and how sweeps rank machines.

include "columns";

def truth($machine): .steps[if $machine == "gainestown" then "full" else $machine + ".full" end].runtime_s;

# The steps named KIND.MACHINE or KIND.MACHINE.SEED, each with the runtime of "full" on its machine.
def runs($kind):
  . as $program | .steps | to_entries[] | (.key / ".") as [$first, $machine] | select($first == $kind and $machine)
  | .value + {name: "\($program.name), \($machine)", truth: ($program | truth($machine))};

# A history lists seconds, runtime and half-width after each sample.
def explorations:
  [.[] | runs("explore")] | select(. != [])
  | table("LiveSim"; (.history | map(select(.[0] <= 5)) | last) as $early
      | {title: "First estimate of a new server, s", value: .cold[0][0], digits: 2},
        {title: "After an edit, s", value: .history[0][0], digits: 2},
        {title: "Error at 5 s", value: (ratio($early[1]; .truth) | percent_over_one), digits: 2, unit: "%", summary: "error"},
        {title: "10% interval, s", value: .history[-1][0], digits: 1},
        {title: "Samples", value: .current.samples, digits: 0});

def coverage:
  table("LiveSim's interval"; [runs("livesim") | select(.truth)] | (if . == [] then null else . end) as $runs
    | def column($title; value; $digits; $unit): {$title, value: ($runs | if . then value else null end), $digits, $unit, summary: "none"};
      column("Runs"; length; 0; ""),
      column("Intervals that hold `full`"; map(if holds(.truth) then 100 else 0 end) | mean; 0; "%"),
      column("Mean error"; map(.runtime_s / .truth | percent_over_one | fabs) | mean; 2; "%"),
      column("Worst error"; map(.runtime_s / .truth | percent_over_one | fabs) | max; 2; "%"));

def runtimes: .points / "\n" | map(select(. != "") / ",") | (.[0] | index("runtime_s")) as $at | .[1:] | map(.[$at] | tonumber);

def sweeps:
  map(select(.steps.sweep and .steps["sweep.full"])) | select(. != [])
  | table("Sweeps"; (.steps.sweep | runtimes) as $sampled | (.steps["sweep.full"] | runtimes) as $full
      | [range($full | length) as $a | range($full | length) as $b | select($full[$a] > 1.03 * $full[$b])
         | $sampled[$a] > $sampled[$b]] as $pairs
      | [range($full | length) | $sampled[.] / $full[.] | percent_over_one | fabs] as $errors
      | ({title: "Machines", value: ($full | length), digits: 0},
         {title: "Time, in `full` replays", value: ratio(seconds("sweep"); seconds("full")), digits: 2},
         {title: "Pairs over 3% apart", value: ($pairs | length), digits: 0},
         {title: "Ranked as by `full`", value: ($pairs | map(select(.)) | length), digits: 0},
         {title: "Mean error", value: ($errors | mean), digits: 2, unit: "%"},
         {title: "Worst error", value: ($errors | max), digits: 2, unit: "%"})
      | .summary = "none");

def exploring_tables: explorations, coverage, sweeps;
