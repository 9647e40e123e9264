//! One field of an action's input.

use heck::{ToLowerCamelCase, ToShoutySnakeCase};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::{Error, Field, Ident, LitStr, Type, parse_quote};

pub struct FormField {
    ident: Ident,
    ty: Type,
    /// The name that the browser sends it under.
    name: String,
    pub is_hidden: bool,
}

impl FormField {
    /// Replaces the field's `#[hidden]` and `#[name]` with the attributes that serde needs.
    pub fn take(field: &mut Field, where_decoded: &TokenStream) -> syn::Result<Self> {
        let ident = field.ident.clone().ok_or_else(|| Error::new_spanned(&field, "an input's fields need names"))?;
        let mut taken =
            Self { name: ident.to_string().to_lower_camel_case(), ident, ty: field.ty.clone(), is_hidden: false };
        for attribute in std::mem::take(&mut field.attrs) {
            if attribute.path().is_ident("hidden") {
                taken.is_hidden = true;
            } else if attribute.path().is_ident("name") {
                let name: LitStr = syn::parse2(attribute.meta.require_name_value()?.value.to_token_stream())?;
                taken.name = name.value();
            } else {
                field.attrs.push(attribute);
            }
        }
        if taken.is_hidden {
            // The handler need not read a hidden field that only tells the forms on a page apart.
            field.attrs.push(parse_quote!(#[allow(dead_code)]));
        }
        let (name, ty) = (&taken.name, taken.type_text());
        let when_absent = if ty.starts_with("Option<Option<") {
            quote!(default, deserialize_with = "countersign_ui::forms::deserialize_present")
        } else if !taken.is_hidden && (ty == "bool" || ty.starts_with("Vec<")) {
            quote!(default)
        } else {
            quote!()
        };
        field.attrs.push(parse_quote!(#[cfg_attr(#where_decoded, serde(rename = #name, #when_absent))]));
        Ok(taken)
    }

    fn type_text(&self) -> String {
        self.ty.to_token_stream().to_string().replace(' ', "")
    }

    /// The constant that a page names this field's control with.
    pub fn constant(&self) -> TokenStream {
        let constant = format_ident!("{}", self.ident.to_string().to_shouty_snake_case(), span = Span::call_site());
        let name = &self.name;
        quote!(pub(crate) const #constant: &'static str = #name;)
    }

    /// The parameter that `form` takes for a hidden field.
    pub fn parameter(&self) -> TokenStream {
        let Self { ident, ty, .. } = self;
        match self.type_text().as_str() {
            "String" => quote!(#ident: &str),
            "Option<String>" => quote!(#ident: Option<&str>),
            _ => quote!(#ident: #ty),
        }
    }

    /// The name and the text of a hidden field, made from its parameter.
    pub fn pair(&self) -> TokenStream {
        let Self { ident, name, .. } = self;
        if self.type_text().starts_with("Option<") {
            quote!((#name, #ident.map(|value| value.to_string()).unwrap_or_default()))
        } else {
            quote!((#name, #ident.to_string()))
        }
    }
}
