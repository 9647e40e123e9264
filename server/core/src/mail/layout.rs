//! The look of every mail: the company's header and footer around the content.
//!
//! It uses only tables and inline styles. Text and background are left to the mail program, and wherever one of the
//! two is set, so is the other. So a mail is readable whether the program has a dark theme, inverts colours or drops
//! the `<style>`, which only colours the links.

use countersign_domain::{
    branding::{Brand, Palette},
    ids::OrganizationId,
};
use html_escape::{encode_double_quoted_attribute as attribute, encode_text};
use lettre::message::{Attachment, MultiPart, SinglePart, header::ContentType};

use crate::{
    Core, Error, Result,
    branding::{self, Logo},
};

const LOGO_CONTENT_ID: &str = "logo@countersign";
const TABLE: &str = r#"<table role="presentation" cellpadding="0" cellspacing="0" border="0""#;
/// Outlook does not pass a font down to a table, so each cell repeats it.
const FONT: &str = "font-family:-apple-system,'Segoe UI',Roboto,Helvetica,Arial,sans-serif;line-height:1.5";
/// A grey that shows on white and on black.
const LINE: &str = "1px solid #9a9aa3";

pub(super) struct Layout {
    brand: Brand,
    logo: Option<Logo>,
    palette: Palette,
}

impl Layout {
    /// The layout for an organization's mail, or for the installation's. It comes from the cache of brands.
    pub async fn load(core: &Core, organization: Option<OrganizationId>, is_for_outsider: bool) -> Result<Self> {
        let brand = match is_for_outsider {
            true => branding::for_outsiders(core, &core.pool, organization).await?,
            false => branding::current(core, &core.pool, organization).await?,
        };
        let logo = branding::logo_of(core, &core.pool, &brand).await?;
        Ok(Self { palette: Palette::of(brand.accent), brand, logo })
    }

    /// The HTML of a button in the accent. Both arguments are plain text.
    pub fn button(&self, label: &str, url: &str) -> String {
        // The dark theme's fill stands out from a white page as well as from a black one.
        let (fill, label, url) = (self.palette.dark.fill, encode_text(label), attribute(url));
        format!(
            r#"{TABLE} style="margin:20px 0"><tr><td bgcolor="{fill}" style="border-radius:8px;background-color:{fill};mso-padding-alt:11px 20px"><a href="{url}" style="display:block;padding:11px 20px;{FONT};font-size:15px;font-weight:600;color:#ffffff;text-decoration:none">{label}</a></td></tr></table>"#
        )
    }

    /// The HTML of a box around plain text that must be read first.
    pub fn banner(&self, text: &str) -> String {
        format!(
            r##"{TABLE} width="100%" style="margin:16px 0"><tr><td bgcolor="#fdf4d9" style="padding:12px 16px;border-radius:8px;background-color:#fdf4d9;color:#1c1c21;{FONT};font-size:14px">{}</td></tr></table>"##,
            lines(text)
        )
    }

    /// A message's whole body, from its content as text and as HTML. `language` is a BCP 47 tag.
    pub fn wrap(&self, language: &str, text: &str, html: &str) -> Result<MultiPart> {
        // "-- " is the line that mail programs know a signature by.
        let footer = self.brand.footer.as_ref().map(|footer| format!("\n-- \n{footer}\n")).unwrap_or_default();
        let body = MultiPart::alternative().singlepart(SinglePart::plain(format!("{text}\n{footer}")));
        let document = SinglePart::html(self.document(language, html));
        let Some(logo) = &self.logo else { return Ok(body.singlepart(document)) };
        let media_type = ContentType::parse(logo.media_type).map_err(Error::internal)?;
        let image = Attachment::new_inline(LOGO_CONTENT_ID.into()).body(logo.content.to_vec(), media_type);
        Ok(body.multipart(MultiPart::related().singlepart(document).singlepart(image)))
    }

    fn document(&self, language: &str, content: &str) -> String {
        let Palette { light, dark } = self.palette;
        let footer = self.brand.footer.as_deref().map(|footer| {
            format!(
                r#"<tr><td style="padding-top:16px;border-top:{LINE};{FONT};font-size:13px">{}</td></tr>"#,
                lines(footer)
            )
        });
        format!(
            r#"<!doctype html>
<html lang="{language}"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark"><meta name="supported-color-schemes" content="light dark">
<style>:root{{color-scheme:light dark}}a{{color:{light_link}}}@media (prefers-color-scheme:dark){{a{{color:{dark_link}}}}}</style>
</head><body style="margin:0;padding:0">
{TABLE} width="100%" lang="{language}"><tr><td align="center" style="padding:24px 16px">
<!--[if mso]>{TABLE} width="600"><tr><td><![endif]-->
{TABLE} width="100%" style="max-width:600px;table-layout:fixed;text-align:left;overflow-wrap:anywhere">
<tr><td style="padding-bottom:14px;border-bottom:3px solid {rule}">{header}</td></tr>
<tr><td style="padding:8px 0 16px;{FONT};font-size:15px">
{content}
</td></tr>
{footer}
</table>
<!--[if mso]></td></tr></table><![endif]-->
</td></tr></table>
</body></html>
"#,
            language = attribute(language),
            light_link = light.text,
            dark_link = dark.text,
            rule = dark.fill,
            header = self.header(),
            content = with_inline_styles(content),
            footer = footer.unwrap_or_default(),
        )
    }

    fn header(&self) -> String {
        // The logo is on white, because most are drawn for it. The name is beside it, so it needs no other text.
        let logo = self.logo.as_ref().map(|logo| {
            format!(
                r#"<td style="padding-right:10px"><img src="cid:{LOGO_CONTENT_ID}" alt="" {} style="display:block;border:3px solid #ffffff;border-radius:6px;background-color:#ffffff"></td>"#,
                logo.size_attributes()
            )
        });
        format!(
            r#"{TABLE}><tr>{}<td style="{FONT};font-size:17px;font-weight:600">{}</td></tr></table>"#,
            logo.unwrap_or_default(),
            encode_text(self.brand.name()),
        )
    }
}

fn lines(text: &str) -> String {
    encode_text(text).replace('\n', "<br>")
}

/// Styles the elements that Markdown gives. Its text is escaped, so every `<` begins a tag that the server wrote.
fn with_inline_styles(html: &str) -> String {
    let styled = |piece: &str| {
        let (text, tag) = piece.rsplit_once('<')?;
        let tag = tag.strip_suffix('>')?;
        if let Some(attributes) = tag.strip_prefix("img ") {
            return Some(format!(r#"{text}<img style="max-width:100%" {attributes}>"#));
        }
        // A cell of an aligned column has a style already.
        let (name, own) = tag.split_once(r#" style="text-align:"#).unwrap_or((tag, ""));
        let alignment = Some(own.trim_matches([' ', '"'])).filter(|side| !side.is_empty()).unwrap_or("left");
        let cell = || format!("padding:6px 10px;border:{LINE};{FONT};text-align:{alignment};vertical-align:top");
        let (name, style) = match name {
            "table" => (name, "margin:16px 0;border-collapse:collapse;font-size:14px".to_owned()),
            "th" | "td" => (name, cell()),
            "h1" => (name, "margin:20px 0 8px;font-size:20px".to_owned()),
            "h2" => (name, "margin:20px 0 8px;font-size:17px".to_owned()),
            "h3" | "h4" | "h5" | "h6" => (name, "margin:16px 0 8px;font-size:15px".to_owned()),
            "blockquote" => (name, format!("margin:16px 0;padding-left:12px;border-left:{LINE}")),
            "pre" => (name, format!("padding:12px;border:{LINE};white-space:pre-wrap")),
            "hr /" => ("hr", format!("margin:20px 0;border:0;border-top:{LINE}")),
            _ => return None,
        };
        Some(format!(r#"{text}<{name} style="{style}">"#))
    };
    html.split_inclusive('>').map(|piece| styled(piece).unwrap_or_else(|| piece.to_owned())).collect()
}
