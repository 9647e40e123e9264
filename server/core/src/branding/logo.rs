//! A logo is a raster image, which can run nothing. Its type comes from its bytes, whatever its sender calls it.

use base64::{Engine, engine::general_purpose::STANDARD};
use bytes::Bytes;
use countersign_domain::branding::{Brand, LOGO_PREFIX, MAX_LOGO_BYTES, MAX_LOGO_PIXELS, logo_too_large};
use imagesize::ImageType;
use sha2::{Digest, Sha256};

/// The box that a logo is scaled down to in mail and in copies, in CSS pixels.
const SHOWN_WIDTH: f64 = 180.0;
const SHOWN_HEIGHT: f64 = 36.0;

#[derive(Clone)]
pub struct Logo {
    pub media_type: &'static str,
    pub content: Bytes,
    width: usize,
    height: usize,
}

impl Logo {
    /// Reads what an administrator sent: a `data:` URL, or only its Base64.
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let (header, encoded) = text.strip_prefix("data:").and_then(|url| url.split_once(',')).unwrap_or(("", text));
        match STANDARD.decode(encoded.split_ascii_whitespace().collect::<String>()) {
            Ok(content) if is_svg(&content) => Err(svg_refusal()),
            Ok(content) if content.len() > MAX_LOGO_BYTES => Err(logo_too_large()),
            Ok(content) => Self::read(content)?.whole()?.within_pixel_limit(),
            Err(_) if header.contains("svg") || is_svg(text.as_bytes()) => Err(svg_refusal()),
            Err(_) => Err("Send the image itself as a data: URL in Base64, like data:image/png;base64,iVBOR…".into()),
        }
    }

    pub(super) fn read(content: Vec<u8>) -> Result<Self, String> {
        let media_type = match imagesize::image_type(&content) {
            Ok(ImageType::Png) => "image/png",
            Ok(ImageType::Jpeg) => "image/jpeg",
            Ok(ImageType::Gif) => "image/gif",
            Ok(ImageType::Webp) => "image/webp",
            _ => return Err("This is not a PNG, JPEG, GIF or WebP image. Save the logo as one of those.".into()),
        };
        let size = imagesize::blob_size(&content).ok().filter(|size| size.width > 0 && size.height > 0);
        let size = size.ok_or("This image is damaged: its size cannot be read. Save it again.")?;
        Ok(Self { media_type, content: content.into(), width: size.width, height: size.height })
    }

    /// A file that was cut off still states its size. Some programs append data, so its end mark need not be last.
    fn whole(self) -> Result<Self, String> {
        let has = |mark: &[u8]| self.content.windows(mark.len()).rev().any(|bytes| bytes == mark);
        let is_whole = match self.media_type {
            "image/png" => has(b"IEND"),
            "image/jpeg" => has(b"\xFF\xD9"),
            "image/gif" => has(b"\0;"),
            _ => self
                .content
                .get(4..8)
                .and_then(|length| length.try_into().ok())
                .is_some_and(|length| u32::from_le_bytes(length) as usize <= self.content.len() - 8),
        };
        is_whole.then_some(self).ok_or_else(|| "This image is damaged: its end is missing. Save it again.".into())
    }

    fn within_pixel_limit(self) -> Result<Self, String> {
        let Self { width, height, .. } = self;
        match width.max(height) <= MAX_LOGO_PIXELS {
            true => Ok(self),
            false => Err(format!(
                "This image has {width} × {height} pixels. Scale it down to at most {MAX_LOGO_PIXELS} on each side."
            )),
        }
    }

    pub(super) fn id(&self) -> String {
        hex::encode(Sha256::digest(&self.content))
    }

    pub(crate) fn data_url(&self) -> String {
        format!("data:{};base64,{}", self.media_type, STANDARD.encode(&self.content))
    }

    /// The `width` and `height` attributes of its `<img>`. Some mail programs ignore a size that is given in CSS.
    pub(crate) fn size_attributes(&self) -> String {
        let (width, height) = (self.width as f64, self.height as f64);
        let scale = (SHOWN_WIDTH / width).min(SHOWN_HEIGHT / height).min(1.0);
        let [width, height] = [width, height].map(|side| (side * scale).round().max(1.0));
        format!(r#"width="{width}" height="{height}""#)
    }
}

pub(super) fn id_in(brand: &Brand) -> Option<&str> {
    brand.logo_path.as_deref()?.strip_prefix(LOGO_PREFIX)
}

/// This only chooses the words of a refusal. A raster image may mention SVG in its metadata.
fn is_svg(content: &[u8]) -> bool {
    imagesize::image_type(content).is_err() && content.windows(4).any(|start| start.eq_ignore_ascii_case(b"<svg"))
}

fn svg_refusal() -> String {
    "An SVG file can hold scripts, and mail programs do not show it. Export the logo as a PNG, about 100 pixels high."
        .into()
}
