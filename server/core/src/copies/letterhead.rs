//! The brand on a copy. It is the brand of the day on which the copy was taken, so a later change alters no copy.

use countersign_domain::{Timestamp, ids::OrganizationId};
use html_escape::encode_text;
use sqlx::PgConnection;

use crate::{Core, Result, branding};

/// HTML for above and below the document. It brings its own styles, and is empty if there was no brand.
pub(crate) struct Letterhead {
    pub top: String,
    pub bottom: String,
}

impl Letterhead {
    pub async fn as_of(
        core: &Core,
        connection: &mut PgConnection,
        organization: Option<OrganizationId>,
        taken_at: Timestamp,
    ) -> Result<Self> {
        let brand = branding::as_of(connection, organization, taken_at).await?;
        let logo = branding::logo_of(core, connection, &brand).await?;
        let logo = logo.map(|logo| format!(r#"<img alt="" {} src="{}">"#, logo.size_attributes(), logo.data_url()));
        let rule = brand.accent.map(|accent| format!(";padding-bottom:12px;border-bottom:3px solid {accent}"));
        let top = (logo.is_some() || brand.name.is_some() || rule.is_some()).then(|| {
            format!(
                r#"<p style="display:flex;gap:12px;align-items:center;margin:0 0 16px;font-weight:600{}">{}{}</p>"#,
                rule.unwrap_or_default(),
                logo.unwrap_or_default(),
                encode_text(brand.name.as_deref().unwrap_or_default()),
            )
        });
        let bottom =
            brand.footer.map(|footer| format!(r#"<p style="white-space:pre-line">{}</p>"#, encode_text(&footer)));
        Ok(Self { top: top.unwrap_or_default(), bottom: bottom.unwrap_or_default() })
    }
}
