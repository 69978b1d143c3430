//! Recognises Haskell in an item that has an error, so that the message can name the habit and say
//! what to write instead. This only rewords errors: it never decides whether there is one.

mod table;
mod words;

use crate::syntax_error::ENDS_EARLY;
use crate::{Code, Diagnostic, Dialect, Span};
use table::*;
use words::{Words, is_lower, is_number, is_operator, is_upper};

/// If a habit caused the error, rewords it and returns `true`. `start` is the offset of `item` in
/// the text that the error's spans refer to.
pub fn explain(item: &str, start: u32, dialect: Dialect, error: &mut Diagnostic<Span>) -> bool {
    if ![Code::UnexpectedToken, Code::UnexpectedCharacter, Code::UnknownName].contains(&error.code)
    {
        return false;
    }
    let words = Words::new(item, (error.labels[0].at.start - start) as usize);
    let particular = match error.code {
        Code::UnknownName => misread(&words),
        // This error points at the item's last word, which is not its cause.
        _ if error.message.ends_with(ENDS_EARLY) => None,
        _ if words.is_in_type() => cons(&words).or_else(|| in_type(&words)),
        _ => cons(&words).or_else(|| in_term(&words, dialect.surface().takes_native_advice)),
    };
    let other =
        if dialect.surface().takes_native_advice { Audience::Foreign } else { Audience::Native };
    let Some(habit) =
        [whole_item(&words), particular].into_iter().flatten().find(|own| own.audience != other)
    else {
        return false;
    };
    reword(habit, error);
    true
}

fn reword(habit: Habit, error: &mut Diagnostic<Span>) {
    error.message = habit.message.to_owned();
    error.help = vec![habit.advice.to_owned()];
    error.labels.truncate(1);
    error.labels[0].message.clear();
}

/// Rewords the error for `Maybe [Int]`, where a type is taken for the grade of a box.
pub fn explain_list_type(error: &mut Diagnostic<Span>) {
    reword(LIST_TYPES, error);
}

/// A kind of item that only Haskell has. Its first word is no keyword here, so it may even parse.
fn whole_item(words: &Words<'_>) -> Option<Habit> {
    let has = |word: &str| words.all.contains(&word);
    let (first, second) = (words.nth(0), words.nth(1));
    Some(match first {
        "class" | "instance" if is_upper(second) || second == "(" && has("=>") => CLASSES,
        "newtype" if is_upper(second) => NEWTYPE,
        "module" if is_upper(second) => MODULE_HEADER,
        "infix" | "infixl" | "infixr" if second != ":" && !has("=") => OWN_OPERATORS,
        "import" if second != "qualified" && !has("=") && has("qualified") => LATE_QUALIFIED,

        "data"
            if words.all.windows(2).any(|pair| is_upper(pair[0]) && pair[1] == "{")
                && (has(":") || has("::")) =>
        {
            RECORDS
        }
        "data" if has("deriving") => DERIVING,
        "(" if is_operator(second) && words.nth(2) == ")" => OWN_OPERATORS,
        _ if second == "::" => DOUBLE_COLON,
        _ if second == "," && (has(":") || has("::")) => SHARED_SIGNATURE,
        _ if is_operator(second) && !second.starts_with([':', '!', '~', '-', '%']) && has("=") => {
            OWN_OPERATORS
        }
        _ => return None,
    })
}

/// `x : xs`, where the colon starts neither an annotation nor an indented signature.
fn cons(words: &Words<'_>) -> Option<Habit> {
    let is_tail = |word: &str| is_lower(word) && word != "forall" || word == "[";
    let is_declaration =
        words.nth(1) == ":" || ["data", "assume", "judgement", "equation"].contains(&words.nth(0));
    let is_mid_line = !words.gap_before(-1).contains('\n') || !is_lower(words.near(-1));
    let is_cons = match (words.near(-1), words.near(0), words.near(1)) {
        (_, ":", next) => is_tail(next) || is_mid_line && (next == "Nil" || is_number(next)),
        (":", "[", next) => !is_upper(next),
        // In an arm `x : xs -> …`, the colon closes the layout block, so the error is one word
        // earlier.
        (_, _, ":") => is_tail(words.near(2)) && ["->", ":"].contains(&words.near(3)),
        _ => false,
    };
    (is_cons && !is_declaration && words.all.contains(&"=")).then_some(CONS)
}

fn in_type(words: &Words<'_>) -> Option<Habit> {
    let has_context = words
        .all
        .windows(3)
        .any(|own| own[2] == "=>" && (own[1] == ")" || is_upper(own[0]) && is_lower(own[1])));
    Some(match (words.near(-1), words.near(0)) {
        (_, "::") => DOUBLE_COLON,
        (_, "=>" | ",") if has_context && words.all.iter().all(|word| *word != "<=") => CLASSES,
        (_, "[") if !is_number(words.near(1)) => LIST_TYPES,
        (_, ",") if words.bracket() == "(" => TUPLE_TYPES,
        ("(", ")") if words.near(-2) == "IO" => EFFECTS,
        ("(", ")") => UNIT_TYPE,
        (_, "!") if words.nth(0) == "data" => STRICTNESS,
        (_, "!") => OF_COURSE,
        _ => return None,
    })
}

fn in_term(words: &Words<'_>, is_native: bool) -> Option<Habit> {
    let has_passed =
        |word: &str| words.before().iter().skip_while(|own| **own != "=").any(|own| *own == word);
    let last_mark =
        words.before().iter().rfind(|word| ["\\", "λ", "/\\", "Λ", "->", "→"].contains(word));
    let is_in_parameters = last_mark.is_some_and(|word| !["->", "→"].contains(word));
    let is_tight = |distance: isize| words.gap_before(distance).is_empty();
    let leads_to_body = words.after().iter().any(|word| ["=", "->"].contains(word));
    let is_function =
        |word: &str| is_lower(word) || is_upper(word) || ["(", ")", "]"].contains(&word);
    let is_in_body = words.before().contains(&"=") && !is_in_parameters;
    let in_brackets = words.bracket() == "[";
    Some(match (words.near(-1), words.near(0), words.near(1)) {
        (_, "where", _) => WHERE,
        _ if has_passed("where") && !is_native => WHERE,
        _ if has_passed("do") => EFFECTS,
        (_, "::", _) => DOUBLE_COLON,
        ("\\", "case", _) => LAMBDA_CASE,
        ("[", "]", _) => LISTS,
        (_, ",", _) if in_brackets => LISTS,
        (_, "..", _) if in_brackets => RANGES,
        (_, "|", _) if in_brackets => COMPREHENSIONS,
        (before, "|", next)
            if before != "of" && leads_to_body && (is_lower(next) || words.near(2) != "->") =>
        {
            GUARDS
        }
        (before, "@", _) if is_lower(before) && is_tight(0) => AS_PATTERNS,

        ("let", "{", _) => LET_BRACES,
        (before, "{", field)
            if is_function(before)
                && is_lower(field)
                && ["=", "}", ","].contains(&words.near(2)) =>
        {
            RECORDS
        }
        (before, "{", ".." | "}") if is_upper(before) => RECORDS,
        ("(", ",", _) => SECTIONS,
        (before, "!", _) if is_in_body && before != "let" => NEGATION,
        (_, "!" | "~", next) if is_tight(1) && (is_lower(next) || next == "(") => STRICTNESS,
        ("(", own, _) | (own, ")", _) if is_operator(own) && own != "%" => SECTIONS,

        (_, "%", _) if !is_tight(1) => REMAINDER,
        (_, operator, _) => OPERATORS.iter().find(|(own, _)| own.contains(&operator))?.1,
    })
}

/// Haskell that parses as something else, and then has a name that is not in scope.
fn misread(words: &Words<'_>) -> Option<Habit> {
    let name = words.near(0);
    if let Some((_, habit)) = OPERATORS.iter().find(|(own, _)| own.contains(&name)) {
        return Some(*habit);
    }
    // In `(x:xs)`, the tail is taken for a type.
    let is_tail = words.near(-1) == ":"
        && words.near(1) == ")"
        && words.nth(1) != ":"
        && (words.gap_before(-1).is_empty()
            || name.len() > 1 && name.ends_with('s')
            || ["_", "rest", "Nil"].contains(&name));
    Some(match name {
        "where" => WHERE,
        "!" => NEGATION,
        _ if is_number(words.near(-1))
            && words.gap_before(0).is_empty()
            && name.starts_with(['x', 'o', 'b', '_']) =>
        {
            NUMERALS
        }
        _ if name == "do" || words.before().iter().skip(1).any(|word| *word == "do") => EFFECTS,
        _ if is_tail && (is_lower(name) || name == "Nil") => CONS,
        _ => return None,
    })
}
