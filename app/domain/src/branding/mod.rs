//! The name, logo, accent colour and footer that make the portal a company's own.

mod colour;
mod palette;

pub use colour::Colour;
pub use palette::{Palette, Shades, check_accent};
use serde::{Deserialize, Serialize};

use crate::ids::OrganizationId;

/// The name that pages show until the installation has one.
pub const PRODUCT_NAME: &str = "Countersign";

/// Every mail carries the logo, so it must be small.
pub const MAX_LOGO_BYTES: usize = 256 << 10;
/// The longest side that a logo may have.
pub const MAX_LOGO_PIXELS: usize = 2000;
/// Where logos are served, by their id.
pub const LOGO_PREFIX: &str = "/brand/logos/";

/// What readers see: an organization's settings, with the installation's in place of those that it leaves unset.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Brand {
    pub name: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>))]
    pub accent: Option<Colour>,
    /// Where this server serves the logo, to anybody.
    pub logo_path: Option<String>,
    pub footer: Option<String>,
}

impl Brand {
    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or(PRODUCT_NAME)
    }

    /// The path of the stylesheet that applies the accent.
    pub fn stylesheet(&self) -> Option<String> {
        self.accent.map(|accent| format!("/brand/accents/{}.css", &accent.to_string()[1..]))
    }

    /// Takes what is unset from `fallback`.
    #[must_use]
    pub fn or(self, fallback: Self) -> Self {
        Self {
            name: self.name.or(fallback.name),
            accent: self.accent.or(fallback.accent),
            logo_path: self.logo_path.or(fallback.logo_path),
            footer: self.footer.or(fallback.footer),
        }
    }
}

/// What an administrator sets. A key that is absent, null or empty is unset.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct BrandingSettings {
    /// Whose branding it is. Null means the caller's own organization, or the installation if they have none.
    pub organization_id: Option<OrganizationId>,
    pub name: Option<String>,
    /// Like `#0f766e`. It needs a contrast of 4.5:1 with white.
    pub accent: Option<String>,
    /// A PNG, JPEG, GIF or WebP image, as a `data:` URL in Base64.
    pub logo: Option<String>,
    /// Plain text, which keeps its line breaks.
    pub footer: Option<String>,
}

/// The branding of the installation, or of one organization.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Branding {
    /// Null for the installation.
    pub organization_id: Option<OrganizationId>,
    pub name: Option<String>,
    pub accent: Option<String>,
    /// A `data:` URL.
    pub logo: Option<String>,
    pub footer: Option<String>,
    /// What is shown in place of each value that is unset.
    pub fallback: Brand,
    /// What is shown.
    pub effective: Brand,
}

/// Words the refusal of a file that is above [`MAX_LOGO_BYTES`].
pub fn logo_too_large() -> String {
    format!("A logo may have at most {} KB, because every mail carries it. Scale it down.", MAX_LOGO_BYTES >> 10)
}
