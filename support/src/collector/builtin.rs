//! The strategies that come with the compiler, under the names that LLVM gives them.

use super::{Interior, Moments, Roots, Strategy, Table};

pub(super) const REGISTRY: &[&dyn Strategy] = &[&ShadowStack, &Ocaml, &Erlang, &Statepoint, &CoreClr];

#[derive(Debug)]
struct ShadowStack;

impl Strategy for ShadowStack {
    fn name(&self) -> &str {
        "shadow-stack"
    }

    fn roots(&self) -> Roots {
        Roots::Chain
    }

    fn safe_points(&self) -> Moments {
        Moments::empty()
    }
}

#[derive(Debug)]
struct Ocaml;

impl Strategy for Ocaml {
    fn name(&self) -> &str {
        "ocaml"
    }

    fn roots(&self) -> Roots {
        Roots::Live(Table::Ocaml)
    }
}

#[derive(Debug)]
struct Erlang;

impl Strategy for Erlang {
    fn name(&self) -> &str {
        "erlang"
    }

    fn roots(&self) -> Roots {
        Roots::All(Table::Erlang)
    }
}

#[derive(Debug)]
struct Statepoint;

impl Strategy for Statepoint {
    fn name(&self) -> &str {
        "statepoint-example"
    }

    fn roots(&self) -> Roots {
        Roots::Live(Table::StackMap)
    }

    fn interior(&self) -> Interior {
        Interior::Paired
    }
}

#[derive(Debug)]
struct CoreClr;

impl Strategy for CoreClr {
    fn name(&self) -> &str {
        "coreclr"
    }

    fn roots(&self) -> Roots {
        Roots::Live(Table::StackMap)
    }

    fn polls(&self) -> Moments {
        Moments::LOOPS | Moments::TAIL_CALLS
    }

    fn interior(&self) -> Interior {
        Interior::Alone
    }
}
