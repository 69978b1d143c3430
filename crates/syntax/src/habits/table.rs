//! The message and the advice for each habit.

#[derive(Clone, Copy)]
pub(super) struct Habit {
    pub(super) message: &'static str,
    pub(super) advice: &'static str,
    pub(super) audience: Audience,
}

/// The dialects that lack the feature, and can take the advice.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Audience {
    Native,
    Foreign,
    Both,
}

const fn native(message: &'static str, advice: &'static str) -> Habit {
    Habit { message, advice, audience: Audience::Native }
}

const fn foreign(message: &'static str, advice: &'static str) -> Habit {
    Habit { message, advice, audience: Audience::Foreign }
}

const fn both(message: &'static str, advice: &'static str) -> Habit {
    Habit { message, advice, audience: Audience::Both }
}

pub(super) const LISTS: Habit = both(
    "list literals and list patterns are not supported",
    "write `Nil` for `[]`, and `Cons a (Cons b Nil)` for `[a, b]`; square brackets make a box",
);
pub(super) const CONS: Habit = both(
    "the list operator `:` is not supported",
    "write `Cons x xs` for `x : xs`, in terms and in patterns",
);
pub(super) const RANGES: Habit = both(
    "list ranges are not supported",
    "write the list out, as in `[1, 2, 3]`, or a function that counts up",
);
pub(super) const COMPREHENSIONS: Habit = both(
    "list comprehensions are not supported",
    "use `map` or `foldr`, or a function with one equation for `Nil` and one for `Cons`",
);
pub(super) const LIST_TYPES: Habit = both(
    "list types are not written with brackets",
    "write `List A` for `[A]`; brackets after a type, as in `A [2]`, make a box",
);
pub(super) const TUPLE_TYPES: Habit =
    native("tuple types are not written with a comma", "write `A * B` for `(A, B)`");
pub(super) const UNIT_TYPE: Habit =
    native("the unit type is not written `()`", "write `Unit`; its one value is `()`");
pub(super) const DOUBLE_COLON: Habit =
    both("a type follows one colon, not `::`", "write `f : A`, and `(t : A)` inside a term");
pub(super) const SHARED_SIGNATURE: Habit =
    both("a signature for several names is not supported", "write one signature for each");
pub(super) const WHERE: Habit = foreign(
    "`where` clauses are not supported",
    "write `let y = … in t` for `t where y = …`; a recursive helper needs a definition of its own",
);
pub(super) const GUARDS: Habit =
    foreign("guards are not supported", "write `if c then t else u` for `| c = t | otherwise = u`");
pub(super) const SECTIONS: Habit = foreign(
    "operator sections are not supported",
    "write a function, as in `\\x -> x + 1` for `(+ 1)` and `\\x y -> x + y` for `(+)`",
);
pub(super) const AS_PATTERNS: Habit = foreign(
    "as-patterns are not supported",
    "match with the pattern alone, and build the value again where the whole is needed",
);
pub(super) const LAMBDA_CASE: Habit =
    both("`\\case` is not supported", "write `\\x -> case x of …`");
pub(super) const LET_BRACES: Habit =
    both("a `let` takes no braces", "write `let x = t; y = u in v`");
pub(super) const STRICTNESS: Habit = native(
    "bang patterns, lazy patterns and strict fields are not supported",
    "leave the `!` or `~` out",
);
pub(super) const OF_COURSE: Habit =
    native("there is no type `!A`", "write `A [Many]`, under `semiring Linearity`");
pub(super) const NEGATION: Habit =
    native("there is no operator `!`", "write `not x`, which is in the standard library");
pub(super) const NUMERALS: Habit =
    native("numerals with a base or with `_` are not supported", "write decimal digits alone");
pub(super) const RECORDS: Habit = foreign(
    "records are not supported",
    "list the fields in order, as in `data P = P Int Int`, and take them out with a pattern, as in `f (P x y)`",
);
pub(super) const NEWTYPE: Habit = both("`newtype` is not supported", "write `data`");
pub(super) const DERIVING: Habit = both(
    "`deriving` is not supported",
    "leave it out: any value can be printed, and there are no classes",
);
pub(super) const CLASSES: Habit = both(
    "type classes are not supported",
    "write plain functions, and pass one as an argument in the place of a constraint",
);
pub(super) const MODULE_HEADER: Habit = native(
    "a `module` line is not supported",
    "leave it out: a file starts with `calculus`, and its path is its name as a module",
);
pub(super) const LATE_QUALIFIED: Habit =
    native("`qualified` stands before the module's name", "write `import qualified A.B as B`");
pub(super) const OWN_OPERATORS: Habit = foreign(
    "operators of one's own are not supported",
    "define a function with a name, and write ``a `name` b`` to use it between its arguments",
);
pub(super) const EFFECTS: Habit = native(
    "`do` blocks are not supported",
    "with `extension Effects`, write `let x <- action in …` for each step",
);
pub(super) const REMAINDER: Habit =
    native("`%` marks a grade, and is no operator", "write `mod a b` for the remainder");

pub(super) const OPERATORS: [(&[&str], Habit); 7] = [
    (&["$", "$!"], foreign("the operator `$` is not supported", "write `f (g x)` for `f $ g x`")),
    (
        &["&"],
        native(
            "the operator `&` is not supported",
            "write `f x` for `x & f`, and `&&` for a conjunction",
        ),
    ),
    (&["!="], native("there is no operator `!=`", "write `/=`")),
    (
        &["^", "**", "^^"],
        native("there is no operator for powers", "multiply, or write a recursive function"),
    ),
    (
        &["!!"],
        native(
            "the operator `!!` is not supported",
            "write a function that matches on `Nil` and `Cons`",
        ),
    ),
    (
        &["<>"],
        native(
            "the operator `<>` is not supported",
            "write `++` for strings, and `append` for lists",
        ),
    ),
    (
        &["<$>", "<*>", ">>=", ">>", "=<<", ">=>", "<|>"],
        native(
            "the operators of functors and monads are not supported",
            "call the type's own function, such as `map`, `mapMaybe` or `bindMaybe`",
        ),
    ),
];
