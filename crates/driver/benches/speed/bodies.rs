//! Single definitions of any length, whose grades are all unwritten.

type LongBody = (&'static str, fn(usize) -> String);

/// Definitions with the given number of eliminators.
pub(crate) const LONG_BODIES: [LongBody; 4] = [
    ("`let` of pairs, `Nat`", |size| {
        let swap = |n: usize| format!("let (a{m}, b{m}) = (b{n}, a{n}) in\n  ", m = n + 1);
        let swaps: String = (0..size).map(swap).collect();
        long("Nat", "K %1 -> K %1 -> K * K", &format!("a0 b0 = {swaps}(a{size}, b{size})"))
    }),
    ("`let` of units, `Nat`", |size| {
        long(
            "Nat",
            &format!("Unit %{} -> Unit", 2 * size),
            &format!("u = {}()", "let () = u in ".repeat(size)),
        )
    }),
    ("nested `case`, `Interval`", |size| {
        let cases = "case b of { inj1 _ -> x; inj2 _ -> ".repeat(size);
        long(
            "Interval",
            "Unit + Unit %0..Inf -> K %1 -> K",
            &format!("b x = {cases}x{}", " }".repeat(size)),
        )
    }),
    ("`case` of `case`, `Affine * Security`", |size| {
        let arms = " of { inj1 u -> inj2 u; inj2 u -> inj1 u }".repeat(size);
        long(
            "Affine * Security",
            "Unit + Unit %1 -> Unit + Unit",
            &format!("b = {}b{arms}", "case ".repeat(size)),
        )
    }),
];

fn long(semiring: &str, ty: &str, body: &str) -> String {
    format!("calculus GradedModalCore\nsemiring {semiring}\nf : {ty}\nf {body}\n")
}
