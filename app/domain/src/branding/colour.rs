//! An sRGB colour, and its contrast as WCAG 2 defines it.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

/// It is written like `#0f766e`, and so is safe in CSS and in attributes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Colour(pub [u8; 3]);

impl Colour {
    pub const WHITE: Self = Self([0xff; 3]);

    /// The ratio of the two luminances, from 1 to 21.
    pub fn contrast(self, other: Self) -> f64 {
        let (one, other) = (self.luminance() + 0.05, other.luminance() + 0.05);
        one.max(other) / one.min(other)
    }

    fn luminance(self) -> f64 {
        let linear = |value: f64| if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) };
        let [red, green, blue] = self.fractions().map(linear);
        0.2126 * red + 0.7152 * green + 0.0722 * blue
    }

    fn fractions(self) -> [f64; 3] {
        self.0.map(|channel| f64::from(channel) / 255.0)
    }

    fn from_fractions(fractions: [f64; 3]) -> Self {
        Self(fractions.map(|fraction| (fraction * 255.0).round() as u8))
    }

    /// This colour painted over `background`, with an opacity from 0 to 1.
    pub(super) fn over(self, background: Self, opacity: f64) -> Self {
        let (top, bottom) = (self.fractions(), background.fractions());
        Self::from_fractions([0, 1, 2].map(|index| top[index] * opacity + bottom[index] * (1.0 - opacity)))
    }

    /// Adds to the HSL lightness, which goes from 0 to 1. The hue and the saturation stay.
    pub(super) fn lightened(self, by: f64) -> Self {
        let [red, green, blue] = self.fractions();
        let before = (red.max(green).max(blue) + red.min(green).min(blue)) / 2.0;
        let after = (before + by).clamp(0.0, 1.0);
        let room = |lightness: f64| lightness.min(1.0 - lightness);
        let scale = if room(before) > 0.0 { room(after) / room(before) } else { 0.0 };
        Self::from_fractions([red, green, blue].map(|channel| after + (channel - before) * scale))
    }

    /// The nearest shade that has `ratio` against `background`: a darker one on a light background, and the reverse.
    pub(super) fn legible_on(self, background: Self, ratio: f64) -> Self {
        let step = if background.luminance() > 0.5 { -0.005 } else { 0.005 };
        let mut shades = (0..=200).map(|steps| self.lightened(f64::from(steps) * step));
        shades.find(|shade| shade.contrast(background) >= ratio).unwrap_or(self)
    }
}

impl FromStr for Colour {
    type Err = String;

    /// Takes six hex digits or three, with or without the `#`.
    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let digit = |letter: char| letter.to_digit(16).map(|digit| digit as u8);
        let digits: Option<Vec<u8>> = text.strip_prefix('#').unwrap_or(text).chars().map(digit).collect();
        match digits.as_deref() {
            Some(&[red, green, blue]) => Ok(Self([red, green, blue].map(|digit| digit * 17))),
            Some(long @ [_, _, _, _, _, _]) => Ok(Self([0, 2, 4].map(|index| long[index] * 16 + long[index + 1]))),
            _ => Err("Write the colour as # and six hex digits, like #0f766e.".into()),
        }
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(formatter, "#{red:02x}{green:02x}{blue:02x}")
    }
}

impl TryFrom<String> for Colour {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Colour> for String {
    fn from(colour: Colour) -> Self {
        colour.to_string()
    }
}
