//! A host with a semiring of its own, which tracks how fresh a value has to be.

use graded_driver::{Compiler, Error, Semiring};

/// What may stand in for a value. A use that takes a `Cached` one also takes a `Live` one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Need {
    Nothing,
    Cached,
    Live,
}

struct Freshness;

impl Semiring for Freshness {
    type Grade = Need;

    fn name(&self) -> &str {
        "Freshness"
    }

    fn reading(&self) -> &str {
        "keeps cached values out of live results"
    }

    fn zero(&self) -> Need {
        Need::Nothing
    }

    fn one(&self) -> Need {
        Need::Live
    }

    fn add(&self, left: &Need, right: &Need) -> Need {
        *left.max(right)
    }

    fn mul(&self, outer: &Need, inner: &Need) -> Need {
        *outer.min(inner)
    }

    fn leq(&self, needed: &Need, given: &Need) -> bool {
        needed <= given
    }

    fn show(&self, grade: &Need) -> String {
        format!("{grade:?}")
    }

    fn parse(&self, text: &str) -> Option<Need> {
        self.samples().into_iter().find(|grade| self.show(grade) == text)
    }

    fn samples(&self) -> Vec<Need> {
        vec![Need::Nothing, Need::Cached, Need::Live]
    }

    fn is_finite(&self) -> bool {
        true
    }
}

const PROGRAM: &str = "calculus LinearCore
semiring Freshness

estimate : Int [Cached] -o Int [Live] -o Int [Cached]
estimate [price] [amount] = [price * amount]

invoice : Int [Cached] -o Int [Live] -o Int [Live]
invoice [price] [amount] = [price * amount]
";

fn reports() -> Result<Vec<String>, Error> {
    let compiler = Compiler::new();
    compiler.register_semiring(Freshness)?;
    compiler.set_source("shop.grd", PROGRAM);
    Ok(compiler.check("shop.grd")?.iter().map(|found| found.render()).collect())
}

fn main() -> Result<(), Error> {
    reports()?.iter().for_each(|report| println!("{report}"));
    Ok(())
}

#[test]
fn only_the_invoice_is_refused() {
    graded_driver::check_laws(Freshness).unwrap();
    let reports = reports().unwrap();
    assert!(matches!(&reports[..], [only] if only.contains("shop.grd:8:10")), "{reports:?}");
    assert!(reports[0].contains("`price` is used at grade `Live`, but its type allows `Cached`"));
}
