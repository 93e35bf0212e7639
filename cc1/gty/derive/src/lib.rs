//! `#[derive(Gty)]`, the counterpart of GCC's `gengtype`. The crate `xgcc-gty` describes the attributes.

mod field;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Data, DeriveInput, Fields, Path, parse_macro_input, parse_quote};

use crate::field::Field;

/// Implements `Gty` field by field.
#[proc_macro_derive(Gty, attributes(gty))]
pub fn derive(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    implementation(parse_macro_input!(input)).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// The attributes of the type itself.
#[derive(Default)]
struct Hooks {
    in_place: bool,
    mark: Option<Path>,
    rebuild: Option<Path>,
}

/// A struct, or one variant of an enum.
struct Shape {
    path: TokenStream,
    fields: Vec<Field>,
}

fn implementation(mut input: DeriveInput) -> syn::Result<TokenStream> {
    let hooks = Hooks::parse(&input)?;
    let methods = match &input.data {
        Data::Struct(data) => struct_methods(&Shape::new(quote!(Self), &data.fields)?, &hooks),
        Data::Enum(_) if hooks.in_place || hooks.mark.is_some() || hooks.rebuild.is_some() => {
            return Err(syn::Error::new_spanned(&input.ident, "only a struct can have hooks"));
        }
        Data::Enum(data) => {
            let variants = data.variants.iter().map(|variant| (&variant.ident, &variant.fields));
            let shapes = variants.map(|(name, fields)| Shape::new(quote!(Self::#name), fields));
            enum_methods(&shapes.collect::<syn::Result<Vec<_>>>()?)
        }
        Data::Union(_) => return Err(syn::Error::new_spanned(&input.ident, "a union has no tag to trace it by")),
    };
    input.generics.type_params_mut().for_each(|parameter| parameter.bounds.push(parse_quote!(::xgcc_gty::Gty)));
    let (name, (parameters, arguments, bounds)) = (&input.ident, input.generics.split_for_impl());
    Ok(quote! {
        #[automatically_derived]
        #[allow(unused_variables)]
        impl #parameters ::xgcc_gty::Gty for #name #arguments #bounds { #methods }
    })
}

fn struct_methods(shape: &Shape, hooks: &Hooks) -> TokenStream {
    let pattern = shape.pattern();
    let [mark, scan, relocate, measure, save, restore_into] =
        [Field::mark, Field::scan, Field::relocate, Field::measure, Field::save, Field::restore_into]
            .map(|step| shape.each(step));
    let sizes = shape.fields.iter().map(Field::saved_size);
    let mark_hook = hooks.mark.as_ref().map(|hook| quote!(#hook(self, marker);));
    let rebuild = |this| hooks.rebuild.as_ref().map(|hook| quote!(#hook(#this);));
    let (rebuild_self, rebuild_new) = (rebuild(quote!(self)), rebuild(quote!(&mut restored)));
    let construction = shape.construction();
    let restoring = if hooks.in_place {
        quote! {
            fn restore(reader: &mut ::xgcc_gty::Reader) -> Option<Self> { None }
            fn restore_into(&mut self, reader: &mut ::xgcc_gty::Reader) -> Option<()> {
                let #pattern = self; #restore_into #rebuild_self Some(())
            }
        }
    } else {
        quote! {
            #[inline]
            #[allow(unused_mut)]
            fn restore(reader: &mut ::xgcc_gty::Reader) -> Option<Self> {
                let mut restored = #construction; #rebuild_new Some(restored)
            }
        }
    };
    quote! {
        const SAVED_SIZE: Option<usize> = ::xgcc_gty::total_size(&[#(#sizes),*]);
        #[inline]
        fn mark(&self, marker: &mut ::xgcc_gty::Marker) { let #pattern = self; #mark #mark_hook }
        #[inline]
        fn scan(&self, marker: &mut ::xgcc_gty::Marker) { let #pattern = self; #scan }
        #[inline]
        fn relocate(&mut self, moves: &::xgcc_gty::Moves) { let #pattern = self; #relocate #rebuild_self }
        #[inline]
        fn measure(&self, report: &mut impl FnMut(::xgcc_gty::Usage)) { let #pattern = self; #measure }
        #[inline]
        fn save(&self, sink: &mut impl ::xgcc_gty::Sink) { let #pattern = self; #save }
        #restoring
    }
}

fn enum_methods(variants: &[Shape]) -> TokenStream {
    let tag_type = if variants.len() <= 256 { quote!(u8) } else { quote!(u16) };
    let tags: Vec<_> = (0..variants.len()).map(proc_macro2::Literal::usize_unsuffixed).collect();
    let patterns: Vec<_> = variants.iter().map(Shape::pattern).collect();
    let constructions = variants.iter().map(Shape::construction);
    let arms = |step: fn(&Field) -> TokenStream| {
        let with_fields = variants.iter().filter(|variant| !variant.fields.is_empty());
        let (patterns, steps): (Vec<_>, Vec<_>) = with_fields.map(|each| (each.pattern(), each.each(step))).unzip();
        quote!(#[allow(unreachable_patterns)] match self { #(#patterns => { #steps })* _ => {} })
    };
    let [mark, relocate, save] = [Field::mark, Field::relocate, Field::save].map(arms);
    let is_plain = variants.iter().all(|variant| variant.fields.is_empty());
    let size = if is_plain { quote!(Some(size_of::<#tag_type>())) } else { quote!(None) };
    quote! {
        const SAVED_SIZE: Option<usize> = #size;
        #[inline]
        fn mark(&self, marker: &mut ::xgcc_gty::Marker) { #mark }
        #[inline]
        fn relocate(&mut self, moves: &::xgcc_gty::Moves) { #relocate }
        #[inline]
        fn save(&self, sink: &mut impl ::xgcc_gty::Sink) {
            <#tag_type as ::xgcc_gty::Gty>::save(&match self { #(#patterns => #tags,)* }, sink);
            #save
        }
        #[inline]
        fn restore(reader: &mut ::xgcc_gty::Reader) -> Option<Self> {
            Some(match <#tag_type as ::xgcc_gty::Gty>::restore(reader)? { #(#tags => #constructions,)* _ => return None })
        }
    }
}

impl Hooks {
    fn parse(input: &DeriveInput) -> syn::Result<Hooks> {
        let mut hooks = Hooks::default();
        for attribute in input.attrs.iter().filter(|attribute| attribute.path().is_ident("gty")) {
            attribute.parse_nested_meta(|option| {
                match option.path.to_token_stream().to_string().as_str() {
                    "in_place" => hooks.in_place = true,
                    "mark" => hooks.mark = Some(option.value()?.parse()?),
                    "rebuild" => hooks.rebuild = Some(option.value()?.parse()?),
                    _ => return Err(option.error("expected `in_place`, `mark` or `rebuild`")),
                }
                Ok(())
            })?;
        }
        Ok(hooks)
    }
}

impl Shape {
    fn new(path: TokenStream, fields: &Fields) -> syn::Result<Shape> {
        let fields = fields.iter().zip(fields.members()).map(|(field, member)| Field::parse(field, member));
        Ok(Shape { path, fields: fields.collect::<syn::Result<_>>()? })
    }

    /// Binds a reference to each field.
    fn pattern(&self) -> TokenStream {
        let (path, bindings) = (&self.path, self.each(Field::binding));
        quote!(#path { #bindings })
    }

    /// Restores the fields in order, and builds the value from them.
    fn construction(&self) -> TokenStream {
        let (restore, pattern) = (self.each(Field::restore), self.pattern());
        quote!({ #restore #pattern })
    }

    fn each(&self, step: fn(&Field) -> TokenStream) -> TokenStream {
        self.fields.iter().map(step).collect()
    }
}
