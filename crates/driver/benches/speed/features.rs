//! Programs with indexed types, effects and classes. Each repeats a few definitions, with numbers that differ.

use crate::measure::{Outcome, RUNS, costs, driver, table, write};

/// Its name, its file's ending, its start, and the two definitions that have a number.
type Workload = (&'static str, &'static str, &'static str, fn(usize) -> String);

const WORKLOADS: [Workload; 3] = [
    (
        "indexed types",
        "grd",
        "calculus LinearCore\nextension IndexedTypes\nimport Linear.Vec\n",
        |n| {
            format!(
                "copy{n} : forall {{m : Nat}}. Vec m Int -o Int [m] -o Vec m Int
copy{n} Nil [_] = Nil
copy{n} (Cons x xs) [y] = Cons (x + y * {n}) (copy{n} xs [y])
grow{n} : forall {{k m : Nat}}. Vec k Int -o Vec m Int -o Vec (m + k + 1) Int
grow{n} xs ys = Cons {n} (append (copy{n} xs [1]) ys)\n"
            )
        },
    ),
    (
        "effects",
        "grd",
        "calculus LinearPushCore\nextension Effects\nextension CallByValue\n",
        |n| {
            format!(
                "ask{n} : String -o Int <IO>
ask{n} prompt = let () <- toStdout prompt in let line <- fromStdin in pure (readInt line + {n})
then{n} : forall {{e : Effect}}. (Int -o Int <e>) -o Int <IO * e>
then{n} next = let x <- ask{n} \"{n}\" in next x\n"
            )
        },
    ),
    (
        "classes",
        "hs",
        "{-# LANGUAGE LinearTypes #-}\nmodule Classes where\nimport Data.Unrestricted.Linear\n",
        |n| {
            format!(
                "pick{n} :: (Ord a, Num a, Show a) => a -> [a] -> String
pick{n} low xs = show [x * {n} | x <- xs, x >= low]
both{n} :: (Consumable a, Dupable b) => a %1 -> b %1 -> ((b, b), String)
both{n} x y = lseq x (dup2 y, pick{n} ({n} :: Int) [1, 2])\n"
            )
        },
    ),
];

pub(crate) fn features() -> Outcome<()> {
    table(&["10,000 definitions with", "`check`", "against 1,000", "`build` / `check`"]);
    for (name, ending, start, pair) in WORKLOADS {
        let [small, large] = ["small", "large"].map(|own| format!("{own}.{ending}"));
        for (file, pairs) in [(&small, 500), (&large, 5_000)] {
            write(file, &(0..pairs).map(pair).fold(start.to_owned(), |all, own| all + &own))?;
        }
        let commands =
            [format!("check {small}"), format!("check {large}"), format!("build {large} -o -")];
        let [small, large, build] = commands.map(|own| driver(&own));
        let [small, large, build] =
            costs([small?, large?, build?], RUNS)?.map(|own| own.milliseconds);
        println!("| {name} | {large:.0} ms | {:.1} | {:.1} |", large / small, build / large);
    }
    Ok(())
}
