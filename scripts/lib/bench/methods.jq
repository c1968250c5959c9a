# The sampling methods side by side, and beside what their papers report.

include "columns";

# Mean error, share in detail and speed-up, on the papers' own programs and simulators.
def published: {
  "pacsim": ["1.63%", "", ""],
  "barrierpoint": ["0.9% (worst 2.9%)", "", "24.7x, in parallel"],
  "cantor": ["5.3%", "under 5%", "20x"],
  "periodic": ["", "9.09%", ""],
  "barrier-intervals": ["0.09% (worst 6.7%)", "100%", "8.3x, a host an interval"],
  "cluster-functional": ["under 1%", "", "16.9x, with the design"],
  "cluster-reverse": ["under 0.3 points more", "", "1.64x over `functional`"],
  "livesim": ["3.51%", "", ""]
}[.] // ["", "", ""];

# The program as a step ran it: cluster has a capture of one thread.
def for_step($step): if .one_thread.steps[$step] then .one_thread else . end;

def by_program($heading; $steps; column):
  table($heading; $steps[] as $step | for_step($step) | {$step, program: .} | column | .title = "`\($step)`");

def method_tables:
  ([.[] | (., .one_thread).steps | to_entries[]
    | select((.key | contains(".") | not) and (.value.method // "full" | IN("full", "pacsim") | not)).key] | unique) as $steps
  | select($steps != [])
  | "", "### Methods", "",
    (["Method", "Programs", "Mean error", "Worst", "The paper's", "In detail", "The paper's", "Speed-up", "The paper's"] | line),
    (["---", (range(8) | "---:")] | line),
    (("replay", $steps[]) as $step | map(for_step($step) | select(.steps[$step] and .steps.full)) | select(. != [])
     | map(error(""; $step; "full").value | fabs) as $errors
     | (if $step == "replay" then "pacsim" else $step end) as $name | ($name | rtrimstr("-jobs2") | rtrimstr("-paper") | published) as $paper
     | ["`\($name)`", (length | tostring), "\($errors | mean | fixed(2))%", "\($errors | max | fixed(2))%", $paper[0],
        "\(map(detail(""; $step).value) | geomean | fixed(2))%", $paper[1],
        "\(map(faster(""; $step; "full").value) | geomean | fixed(2))x", $paper[2]] | line),
    by_program("Error by program"; $steps; .step as $step | .program | error(""; $step; "full")),
    by_program("Share in detail by program"; $steps; .step as $step | .program | detail(""; $step) | .digits = 2),
    by_program("Speed-up by program"; $steps; .step as $step | .program | faster(""; $step; "full")),
    table("Cluster sampling"; for_step("regimen")
      | faster("`regimen` over `full`"; "regimen"; "full"),
        faster("`reverse` over `functional`"; "cluster-reverse"; "cluster-functional"));
