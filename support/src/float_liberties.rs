//! Which guarantees of IEEE arithmetic the user has given up: `-ffast-math` and its parts.

/// Each field is a liberty that the compiler may take. By default it has none.
#[derive(Clone, Copy, Debug, Default)]
pub struct FloatLiberties {
    /// No operand or result is a NaN or an infinity.
    pub finite: bool,
    /// The sign of a zero does not matter.
    pub unsigned_zeros: bool,
    /// The program does not look at floating-point exceptions.
    pub no_traps: bool,
    /// Sums and products may be regrouped; see [`FloatLiberties::may_reassociate`].
    pub associative: bool,
    /// A division may become a multiplication by the reciprocal.
    pub reciprocal: bool,
    /// The mathematical functions need not set `errno`.
    pub no_errno: bool,
    /// A product and a sum may be rounded once, even across statements.
    pub contracts: bool,
}

impl FloatLiberties {
    /// Applies `-fNAME` or `-fno-NAME`. Returns whether the name is one of these flags.
    pub fn apply_flag(&mut self, name: &str, on: bool) -> bool {
        match name {
            "fast-math" => {
                (self.finite, self.no_errno) = (on, on);
                self.apply_flag("unsafe-math-optimizations", on);
            }
            "unsafe-math-optimizations" => {
                (self.unsigned_zeros, self.no_traps, self.associative, self.reciprocal) = (on, on, on, on)
            }
            "finite-math-only" => self.finite = on,
            "signed-zeros" => self.unsigned_zeros = !on,
            "trapping-math" => self.no_traps = !on,
            "associative-math" => self.associative = on,
            "reciprocal-math" => self.reciprocal = on,
            "math-errno" => self.no_errno = !on,
            _ => return false,
        }
        true
    }

    /// Regrouping can change the sign of a zero and raise other exceptions, so it needs those liberties too.
    pub fn may_reassociate(self) -> bool {
        self.associative && self.unsigned_zeros && self.no_traps
    }
}
