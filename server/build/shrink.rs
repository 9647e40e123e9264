//! Makes a linked WASM module smaller to download, without changing what it does.

use std::{collections::HashMap, convert::Infallible};

use anyhow::Result;
use wasm_encoder::{
    CodeSection, FunctionSection,
    reencode::{Error, Reencode},
};
use wasmparser::{CodeSectionReader, CustomSectionReader, FunctionSectionReader, KnownCustom, Name, Parser, Payload};

/// Every type-erased view or route points to these, so the linker keeps them. But only `leptos::mount::hydrate_lazy`
/// calls the first two, and only a server the last. None is like a function that is in use, so the compiler cannot have
/// merged it with one.
const NEVER_CALLED: [&str; 3] =
    ["::into_any::hydrate_async", "::into_any::hydrate_async::{{closure}}", "::into_any_nested_route::generate_routes"];

/// The module must have its functions' names. The result has none.
pub fn shrink(module: &mut walrus::Module) -> Result<Vec<u8>> {
    for function in module.funcs.iter_mut() {
        let name = without_hash(function.name.as_deref().unwrap_or_default());
        if let walrus::FunctionKind::Local(code) = &mut function.kind
            && NEVER_CALLED.iter().any(|end| name.ends_with(end))
        {
            let mut body = code.builder_mut().func_body();
            body.instrs_mut().clear();
            body.unreachable();
        }
    }
    walrus::passes::gc::run(module);
    let wasm = module.emit_wasm();
    let mut sorted = wasm_encoder::Module::new();
    ByName::of(&wasm)?.parse_core_module(&mut sorted, Parser::new(0), &wasm)?;
    Ok(sorted.finish())
}

fn without_hash(name: &str) -> &str {
    name.rsplit_once("::h").filter(|(_, hash)| hash.len() == 16).map_or(name, |(name, _)| name)
}

/// Puts the copies of each generic function side by side, where they compress best.
struct ByName {
    imports: u32,
    /// The module's own functions in their new order, counted from 0.
    order: Vec<usize>,
    /// The inverse of `order`.
    places: Vec<u32>,
}

impl ByName {
    fn of(wasm: &[u8]) -> Result<Self> {
        let (mut names, mut bodies) = (HashMap::new(), Vec::new());
        for payload in Parser::new(0).parse_all(wasm) {
            match payload? {
                Payload::CodeSectionEntry(body) => bodies.push(body.as_bytes()),
                Payload::CustomSection(section) => names.extend(function_names(&section)?),
                _ => {}
            }
        }
        let imports = imported_functions(wasm)?;
        let mut order: Vec<usize> = (0..bodies.len()).collect();
        order.sort_by_key(|&own| (names.get(&(imports + own as u32)).copied(), bodies[own].len(), bodies[own]));
        let mut places = vec![0; order.len()];
        for (place, &own) in (0..).zip(&order) {
            places[own] = place;
        }
        Ok(Self { imports, order, places })
    }
}

fn imported_functions(wasm: &[u8]) -> Result<u32> {
    let mut count = 0;
    for payload in Parser::new(0).parse_all(wasm) {
        if let Payload::ImportSection(section) = payload? {
            for import in section.into_imports() {
                count += u32::from(matches!(import?.ty, wasmparser::TypeRef::Func(_)));
            }
        }
    }
    Ok(count)
}

fn function_names<'a>(section: &CustomSectionReader<'a>) -> Result<Vec<(u32, &'a str)>> {
    if let KnownCustom::Name(kinds) = section.as_known() {
        for kind in kinds {
            if let Name::Function(names) = kind? {
                return names.into_iter().map(|named| Ok(named.map(|it| (it.index, without_hash(it.name)))?)).collect();
            }
        }
    }
    Ok(Vec::new())
}

impl Reencode for ByName {
    type Error = Infallible;

    fn function_index(&mut self, index: u32) -> Result<u32, Error> {
        Ok(index.checked_sub(self.imports).map_or(index, |own| self.imports + self.places[own as usize]))
    }

    fn parse_function_section(&mut self, out: &mut FunctionSection, types: FunctionSectionReader) -> Result<(), Error> {
        let types = types.into_iter().collect::<Result<Vec<_>, _>>()?;
        self.order.iter().for_each(|&own| _ = out.function(types[own]));
        Ok(())
    }

    fn parse_code_section(&mut self, out: &mut CodeSection, bodies: CodeSectionReader) -> Result<(), Error> {
        let bodies = bodies.into_iter().collect::<Result<Vec<_>, _>>()?;
        self.order.clone().into_iter().try_for_each(|own| self.parse_function_body(out, bodies[own].clone()))
    }

    fn parse_custom_section(&mut self, _: &mut wasm_encoder::Module, _: CustomSectionReader) -> Result<(), Error> {
        Ok(())
    }
}
