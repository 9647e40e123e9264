//! Checks an accent's contrast, and derives its shades for the light and the dark theme.

use super::Colour;

/// What WCAG AA asks of text, and of the outline of a control.
const TEXT_CONTRAST: f64 = 4.5;
const CONTROL_CONTRAST: f64 = 3.0;

// These are `--hover` and `--canvas` in `style/base.css`. No plain surface is closer to the text than `--hover`.
const LIGHT_HOVER: Colour = Colour([0xef, 0xef, 0xf1]);
const DARK_HOVER: Colour = Colour([0x29, 0x29, 0x2e]);
const DARK_CANVAS: Colour = Colour([0x14, 0x14, 0x16]);

/// Reads an accent, and refuses one that is too light to carry white text or to be a link on a white page.
pub fn check_accent(text: &str) -> Result<Colour, String> {
    let accent: Colour = text.parse()?;
    let contrast = accent.contrast(Colour::WHITE);
    if contrast >= TEXT_CONTRAST {
        return Ok(accent);
    }
    // Rounded down, so that a colour that just fails is not said to have 4.5.
    let tenths = (contrast * 10.0) as u32;
    Err(format!(
        "{accent} is too light: white text on it, and links in it, have a contrast of {}.{}:1 and need 4.5:1. Try {}.",
        tenths / 10,
        tenths % 10,
        accent.legible_on(Colour::WHITE, TEXT_CONTRAST),
    ))
}

/// An accent's shades in one theme.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shades {
    /// For links and focus rings.
    pub text: Colour,
    /// Behind white text.
    pub fill: Colour,
    pub fill_hover: Colour,
    /// Behind what is selected.
    pub wash: Colour,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Palette {
    pub light: Shades,
    pub dark: Shades,
}

impl Palette {
    /// The accent's variables in `style/base.css`.
    pub const PROPERTIES: [&str; 4] = ["--accent", "--accent-fill", "--accent-fill-hover", "--accent-wash"];

    /// The values that `style/base.css` gives them.
    const STANDARD: Self = Self {
        light: Shades {
            text: Colour([0x37, 0x30, 0xa3]),
            fill: Colour([0x37, 0x30, 0xa3]),
            fill_hover: Colour([0x2c, 0x26, 0x87]),
            wash: Colour([0xee, 0xf0, 0xff]),
        },
        dark: Shades {
            text: Colour([0xa9, 0xb1, 0xfc]),
            fill: Colour([0x4f, 0x46, 0xe5]),
            fill_hover: Colour([0x5b, 0x53, 0xec]),
            wash: Colour([0x25, 0x25, 0x4a]),
        },
    };

    /// Every shade passes WCAG AA if the accent has passed [`check_accent`].
    pub fn of(accent: Option<Colour>) -> Self {
        let Some(accent) = accent else { return Self::STANDARD };
        let shades = |fill: Colour, wash: Colour, hover: Colour, ratio: f64| Shades {
            text: accent.legible_on(hover, ratio).legible_on(wash, ratio),
            fill,
            fill_hover: fill.lightened(-0.05),
            wash,
        };
        let dark_fill = accent.legible_on(DARK_CANVAS, CONTROL_CONTRAST);
        Self {
            light: shades(accent, accent.over(Colour::WHITE, 0.08), LIGHT_HOVER, TEXT_CONTRAST),
            // Light text on a dark page looks fainter than its ratio says, so it gets more than it must.
            dark: shades(dark_fill, dark_fill.over(DARK_CANVAS, 0.25), DARK_HOVER, 6.0),
        }
    }

    /// The CSS value of each of [`Self::PROPERTIES`].
    pub fn values(&self) -> [String; 4] {
        let [light, dark] = [self.light, self.dark].map(|theme| [theme.text, theme.fill, theme.fill_hover, theme.wash]);
        [0, 1, 2, 3].map(|index| format!("light-dark({}, {})", light[index], dark[index]))
    }

    pub fn stylesheet(&self) -> String {
        let declarations = Self::PROPERTIES.iter().zip(self.values()).map(|(name, value)| format!("{name}: {value};"));
        format!(":root {{ {} }}\n", declarations.collect::<Vec<_>>().join(" "))
    }
}
