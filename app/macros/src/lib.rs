//! The `#[action]` attribute. It is a crate of its own because a procedural macro must be.

mod field;

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, Ident, ItemStruct, Token, parse::Parser, punctuated::Punctuated};

use crate::field::FormField;

/// Declares the input of a form, and names the function that handles it.
///
/// ```ignore
/// #[action(rename_thing)]
/// struct RenameThing {
///     #[hidden]
///     key: String,
///     name: String,
/// }
///
/// #[cfg(feature = "ssr")]
/// async fn rename_thing(core: &Core, actor: &Actor, form: Form<RenameThing>) -> ActionResult { … }
/// ```
///
/// This serves the handler at `/fn/rename_thing`, and gives the page `RenameThing::form(key)`, which takes the
/// `#[hidden]` fields, and a constant such as `RenameThing::NAME` for the name of each other field's control.
///
/// A field is sent under its name in camel case, or under its `#[name = "…"]`. Its type says what may be sent:
///
/// | Type | Meaning |
/// |---|---|
/// | `T` | The field must be sent. A `String` may be empty |
/// | `Option<T>` | `None` if it is empty or absent |
/// | `Option<Option<T>>` | `None` if it is absent, and `Some(None)` if it is empty |
/// | `bool`, `Vec<T>` | Checkboxes, which a browser leaves out unless they are ticked |
///
/// Any other field is an error. These options may follow the handler's name:
///
/// - `answers`: the form also has fields for a workflow's variables, which `Form::answers` reads.
/// - `files`: as `answers`, and some of them may be files.
/// - `client`: the handler is `async fn(Form<T>) -> Result<Outcome, CallError>` and has no endpoint. It runs in the
///   browser (or on the server, for a post without scripts), and must do its work by calling server functions.
#[proc_macro_attribute]
pub fn action(arguments: proc_macro::TokenStream, item: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(arguments.into(), item.into()).unwrap_or_else(Error::into_compile_error).into()
}

fn expand(arguments: TokenStream, item: TokenStream) -> syn::Result<TokenStream> {
    let mut input: ItemStruct = syn::parse2(item)?;
    let mut arguments = Punctuated::<Ident, Token![,]>::parse_terminated.parse2(arguments)?.into_iter();
    let handler = arguments.next().ok_or_else(|| Error::new_spanned(&input.ident, "name the action's handler"))?;
    let (mut takes_answers, mut takes_files, mut is_client) = (false, false, false);
    for option in arguments {
        match option.to_string().as_str() {
            "answers" => takes_answers = true,
            "files" => (takes_answers, takes_files) = (true, true),
            "client" => is_client = true,
            _ => return Err(Error::new_spanned(option, "expected `answers`, `files` or `client`")),
        }
    }

    // The browser never decodes the input of a server's action, so that code stays out of the bundle.
    let where_decoded = if is_client { quote!(all()) } else { quote!(feature = "ssr") };
    let fields = input.fields.iter_mut().map(|field| FormField::take(field, &where_decoded));
    let (hidden, controls): (Vec<_>, Vec<_>) =
        fields.collect::<syn::Result<Vec<_>>>()?.into_iter().partition(|field| field.is_hidden);
    let (parameters, pairs) = (hidden.iter().map(FormField::parameter), hidden.iter().map(FormField::pair));
    let constants = controls.iter().map(FormField::constant);

    let (forms, ident, name) = (quote!(::countersign_ui::forms), &input.ident, handler.to_string());
    let decoded = quote!(#forms::Form::<#ident>::decode(fields, #takes_answers));
    let (client_handler, registered) = if is_client {
        let run = quote!(|fields| Box::pin(async move { #handler(#decoded?).await }));
        (quote!(Some(#run)), quote!(#forms::Handler::Client(#run)))
    } else {
        let run = quote!(|core, actor, fields| Box::pin(async move { #handler(core, actor, #decoded?).await }));
        (quote!(None), quote!(#forms::Handler::Server(#run)))
    };
    Ok(quote! {
        #[cfg_attr(#where_decoded, derive(::serde::Deserialize), serde(deny_unknown_fields))]
        #[cfg_attr(not(#where_decoded), allow(dead_code))]
        #input

        impl #ident {
            pub(crate) const ACTION: #forms::FormAction =
                #forms::FormAction { name: #name, takes_files: #takes_files, client_handler: #client_handler };
            #(#constants)*

            pub(crate) fn form(#(#parameters),*) -> #forms::FormBuilder {
                #forms::FormBuilder(#forms::FormState::new(Self::ACTION, vec![#(#pairs),*]))
            }
        }

        #[cfg(feature = "ssr")]
        #forms::inventory::submit!(#forms::Registration { name: #name, handler: #registered });
    })
}
