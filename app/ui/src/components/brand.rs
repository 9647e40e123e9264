//! The company's name, logo and footer on a page.

use countersign_domain::branding::Brand;
use leptos::prelude::*;

use super::Icon;

/// The id of the `<link>` to the accent's stylesheet.
const ACCENT_LINK: &str = "brand-accent";
/// The `<meta>` elements that hand the name, the logo and the footer to the browser, which so needs no call for them.
const META_NAMES: [&str; 3] = ["application-name", "countersign-logo", "countersign-footer"];

/// The viewer's brand.
#[derive(Clone, Copy)]
pub struct PageBrand(RwSignal<Brand>);

impl PageBrand {
    /// On the server, a [`Brand`] must be in the reactive context.
    pub fn provide() {
        #[cfg(feature = "ssr")]
        let brand = use_context::<Brand>().unwrap_or_default();
        #[cfg(not(feature = "ssr"))]
        let brand = {
            let [name, logo_path, footer] = META_NAMES
                .map(|name| document().query_selector(&format!("meta[name={name}]")).ok()??.get_attribute("content"));
            Brand { name, logo_path, footer, accent: None }
        };
        provide_context(Self(RwSignal::new(brand)));
    }

    pub fn get() -> Self {
        expect_context()
    }

    pub fn name(self) -> String {
        self.0.read().name().to_owned()
    }

    /// The logo, and the name beside it.
    pub fn mark(self) -> AnyView {
        (move || brand_mark(&self.0.read())).into_any()
    }

    pub fn logo(self) -> AnyView {
        (move || logo(&self.0.read())).into_any()
    }

    pub fn footer(self) -> AnyView {
        (move || brand_footer(&self.0.read())).into_any()
    }

    /// Shows a changed brand without loading the document again.
    pub fn replace(self, brand: Brand) {
        if let Some(link) = document().get_element_by_id(ACCENT_LINK) {
            let _ = match brand.stylesheet() {
                Some(path) if link.get_attribute("href").as_ref() == Some(&path) => Ok(()),
                Some(path) => link.set_attribute("href", &path),
                None => link.remove_attribute("href"),
            };
        }
        self.0.set(brand);
    }
}

/// The brand's part of the document's `<head>`. It must follow the app's stylesheet, whose accent it overrides.
#[cfg(feature = "ssr")]
pub fn brand_head() -> AnyView {
    let brand = use_context::<Brand>().unwrap_or_default();
    let stylesheet = brand.stylesheet();
    let values = META_NAMES.into_iter().zip([brand.name, brand.logo_path, brand.footer]);
    let metas = values.filter_map(|(name, value)| Some(view! { <meta name=name content={value?} /> })).collect_view();
    view! { <link rel="stylesheet" id=ACCENT_LINK href=stylesheet /> {metas} }.into_any()
}

/// The name is always beside the logo, so the logo has no text of its own.
fn logo(brand: &Brand) -> AnyView {
    match brand.logo_path.clone() {
        Some(path) => view! { <img class="brand-logo" alt="" src=path /> }.into_any(),
        None => Icon::Brand.view().into_any(),
    }
}

pub fn brand_mark(brand: &Brand) -> AnyView {
    view! { <span class="brand">{logo(brand)}<span>{brand.name().to_owned()}</span></span> }.into_any()
}

pub fn brand_footer(brand: &Brand) -> Option<AnyView> {
    brand.footer.clone().map(|text| view! { <footer class="brand-footer">{text}</footer> }.into_any())
}
