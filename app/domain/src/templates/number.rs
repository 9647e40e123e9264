//! Numbers in expressions. Arithmetic is decimal, so that `0.1 + 0.2 == 0.3` and no sum of money is off by a cent.

use std::{cmp::Ordering, fmt};

use minijinja::machinery::ast::BinOpKind;
use rust_decimal::{Decimal, RoundingStrategy};
use serde_json::Value;

/// As in Jinja, an integer prints as `3` and a fraction as `3.0`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Number {
    Integer(Decimal),
    Fraction(Decimal),
    /// What 28 decimal digits cannot hold, such as a script's `1e300`.
    Float(f64),
}

impl Number {
    /// JSON and Jinja's parser hand over a float. Its shortest spelling is the decimal that was written.
    pub fn fraction(float: f64) -> Self {
        Decimal::from_str_exact(&float.to_string()).map_or(Self::Float(float), Self::Fraction)
    }

    pub fn parse(text: &str) -> Option<Self> {
        match Decimal::from_str_exact(text).ok().filter(|_| !text.contains('_')) {
            Some(exact) if text.contains('.') => Some(Self::Fraction(exact)),
            Some(exact) => Some(Self::Integer(exact)),
            None => text.parse().ok().map(Self::fraction),
        }
    }

    pub fn of_json(number: &serde_json::Number) -> Self {
        let whole = number.as_i64().map(Decimal::from).or_else(|| number.as_u64().map(Decimal::from));
        whole.map_or_else(|| Self::fraction(number.as_f64().unwrap_or_default()), Self::Integer)
    }

    /// Null if it is not finite. Up to 15 digits come back unchanged from a JSON number.
    pub fn to_json(self) -> Value {
        self.whole().map_or_else(|| self.to_f64().into(), Value::from)
    }

    pub fn exact(self) -> Option<Decimal> {
        match self {
            Self::Integer(exact) | Self::Fraction(exact) => Some(exact),
            Self::Float(_) => None,
        }
    }

    pub fn whole(self) -> Option<i64> {
        self.exact().filter(Decimal::is_integer)?.try_into().ok()
    }

    pub fn to_f64(self) -> f64 {
        match self {
            // By way of text, which gives the nearest float.
            Self::Integer(exact) | Self::Fraction(exact) => exact.to_string().parse().unwrap_or_default(),
            Self::Float(float) => float,
        }
    }

    pub fn as_fraction(self) -> Self {
        self.exact().map_or(self, Self::Fraction)
    }

    pub fn truncated(self) -> Self {
        self.exact().map_or_else(|| Self::fraction(self.to_f64().trunc()), |exact| Self::Integer(exact.trunc()))
    }

    /// A half goes away from zero, as in commerce.
    pub fn rounded(self, digits: i64) -> Self {
        match (self, u32::try_from(digits)) {
            (Self::Fraction(exact), Ok(digits)) => {
                Self::Fraction(exact.round_dp_with_strategy(digits, RoundingStrategy::MidpointAwayFromZero))
            }
            (Self::Fraction(_), Err(_)) => {
                let unit = Self::from(10).apply(&BinOpKind::Pow, digits.saturating_neg().into());
                let round = |unit| self.apply(&BinOpKind::Div, unit)?.rounded(0).apply(&BinOpKind::Mul, unit);
                unit.and_then(round).unwrap_or(self)
            }
            _ => self,
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Integer(exact) => Self::Integer((-exact).normalize()),
            Self::Fraction(exact) => Self::Fraction(-exact),
            Self::Float(float) => Self::Float(-float),
        }
    }

    pub fn compare(self, other: Self) -> Ordering {
        match self.exact().zip(other.exact()) {
            Some((one, other)) => one.cmp(&other),
            None => self.to_f64().total_cmp(&other.to_f64()),
        }
    }

    /// `None` where two integers have no integer result, as in `1 // 0`.
    pub fn apply(self, operator: &BinOpKind, other: Self) -> Option<Self> {
        let is_integer =
            matches!((self, other), (Self::Integer(_), Self::Integer(_))) && !matches!(operator, BinOpKind::Div);
        let exact = self.exact().zip(other.exact()).and_then(|(left, right)| exactly(left, operator, right));
        if is_integer {
            return exact.map(|exact| Self::Integer(exact.normalize()));
        }
        let (left, right) = (self.to_f64(), other.to_f64());
        Some(exact.map(Self::Fraction).unwrap_or_else(|| {
            Self::fraction(match operator {
                BinOpKind::Add => left + right,
                BinOpKind::Sub => left - right,
                BinOpKind::Mul => left * right,
                BinOpKind::Div => left / right,
                BinOpKind::FloorDiv => left.div_euclid(right),
                BinOpKind::Rem => left % right,
                _ => left.powf(right),
            })
        }))
    }

    pub fn remainder(self, other: Self) -> Option<Self> {
        let remainder = self.apply(&BinOpKind::Rem, other)?;
        // Jinja's remainder of two integers is never negative.
        match (remainder, other) {
            (Self::Integer(rest), Self::Integer(divisor)) if rest < Decimal::ZERO => {
                Some(Self::Integer(rest + divisor.abs()))
            }
            _ => Some(remainder),
        }
    }
}

fn exactly(left: Decimal, operator: &BinOpKind, right: Decimal) -> Option<Decimal> {
    const MAX_EXPONENT: u32 = 96;
    match operator {
        BinOpKind::Add => left.checked_add(right),
        BinOpKind::Sub => left.checked_sub(right),
        BinOpKind::Mul => left.checked_mul(right),
        BinOpKind::Div => left.checked_div(right),
        BinOpKind::FloorDiv => {
            let quotient = left.checked_div(right)?;
            Some(if right.is_sign_negative() { quotient.ceil() } else { quotient.floor() })
        }
        BinOpKind::Rem => left.checked_rem(right),
        _ => {
            let times = u32::try_from(right).ok().filter(|times| right.is_integer() && *times <= MAX_EXPONENT)?;
            (0..times).try_fold(Decimal::ONE, |power, _| power.checked_mul(left))
        }
    }
}

impl From<i64> for Number {
    fn from(whole: i64) -> Self {
        Self::Integer(whole.into())
    }
}

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Self::Integer(whole) = self {
            return whole.fmt(formatter);
        }
        let float = self.to_f64();
        write!(formatter, "{float}{}", if float.fract() == 0.0 { ".0" } else { "" })
    }
}
