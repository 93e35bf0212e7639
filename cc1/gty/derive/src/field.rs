//! The code for one field. It all carries the field's span, so an error points at the field that cannot be traced.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Member, Type, parse_quote};

pub struct Field {
    member: Member,
    /// The variable that stands for it.
    name: Ident,
    ty: Type,
    treatment: Treatment,
    span: Span,
}

enum Treatment {
    Ordinary,
    Skipped,
    /// By this implementation of `Policy`.
    Special(Box<Type>),
    /// An array, of which the field with this name counts the live elements.
    Prefix(Ident),
}

fn variable(member: &impl ToTokens) -> Ident {
    format_ident!("field_{}", member.to_token_stream().to_string())
}

impl Field {
    pub fn parse(field: &syn::Field, member: Member) -> syn::Result<Field> {
        let mut treatment = Treatment::Ordinary;
        for attribute in field.attrs.iter().filter(|attribute| attribute.path().is_ident("gty")) {
            attribute.parse_nested_meta(|option| {
                treatment = match option.path.to_token_stream().to_string().as_str() {
                    "skip" => Treatment::Skipped,
                    "deletable" => Treatment::Special(parse_quote!(::xgcc_gty::Deletable)),
                    "weak" => Treatment::Special(parse_quote!(::xgcc_gty::Weak)),
                    "table" => {
                        let index: Type = option.value()?.parse()?;
                        Treatment::Special(parse_quote!(::xgcc_gty::TableOf<#index>))
                    }
                    "with" => Treatment::Special(option.value()?.parse()?),
                    "length" => Treatment::Prefix(variable(&option.value()?.parse::<Ident>()?)),
                    _ => return Err(option.error("expected `skip`, `deletable`, `weak`, `table`, `with` or `length`")),
                };
                Ok(())
            })?;
        }
        let span = field.ident.as_ref().map_or_else(|| field.ty.span(), Ident::span);
        Ok(Field { name: variable(&member), member, ty: field.ty.clone(), treatment, span })
    }

    /// The field's part of a pattern or of a struct expression.
    pub fn binding(&self) -> TokenStream {
        let Field { member, name, .. } = self;
        quote!(#member: #name,)
    }

    pub fn saved_size(&self) -> TokenStream {
        let ty = &self.ty;
        match self.treatment {
            Treatment::Ordinary => quote_spanned!(self.span=> <#ty as ::xgcc_gty::Gty>::SAVED_SIZE),
            Treatment::Skipped => quote!(Some(0)),
            Treatment::Special(_) | Treatment::Prefix(_) => quote!(None),
        }
    }

    pub fn mark(&self) -> TokenStream {
        self.call(quote!(mark), quote!(marker), quote!(iter))
    }

    pub fn scan(&self) -> TokenStream {
        self.call(quote!(scan), quote!(marker), quote!(iter))
    }

    pub fn relocate(&self) -> TokenStream {
        self.call(quote!(relocate), quote!(moves), quote!(iter_mut))
    }

    pub fn measure(&self) -> TokenStream {
        self.call(quote!(measure), quote!(report), quote!(iter))
    }

    pub fn save(&self) -> TokenStream {
        self.call(quote!(save), quote!(sink), quote!(iter))
    }

    /// Defines the field's variable.
    pub fn restore(&self) -> TokenStream {
        let (name, reader) = (&self.name, quote!(reader));
        let value = match (&self.treatment, self.handler()) {
            (Treatment::Prefix(length), _) => quote_spanned!(self.span=> #reader.array(#length as usize)?),
            (_, Some(handler)) => quote_spanned!(self.span=> #handler::restore(#reader)?),
            (_, None) => quote_spanned!(self.span=> Default::default()),
        };
        quote!(let #name = #value;)
    }

    pub fn restore_into(&self) -> TokenStream {
        let name = &self.name;
        match (&self.treatment, self.handler()) {
            (Treatment::Prefix(length), _) => quote!(*#name = reader.array(*#length as usize)?;),
            (Treatment::Ordinary, Some(handler)) => quote!(#handler::restore_into(#name, reader)?;),
            (_, Some(handler)) => quote!(*#name = #handler::restore(reader)?;),
            (_, None) => quote!(),
        }
    }

    /// What has the methods for the whole field.
    fn handler(&self) -> Option<TokenStream> {
        let ty = &self.ty;
        match &self.treatment {
            Treatment::Ordinary => Some(quote_spanned!(self.span=> <#ty as ::xgcc_gty::Gty>)),
            Treatment::Special(policy) => Some(quote_spanned!(self.span=> <#policy as ::xgcc_gty::Policy<#ty>>)),
            Treatment::Skipped | Treatment::Prefix(_) => None,
        }
    }

    fn call(&self, method: TokenStream, argument: TokenStream, iterate: TokenStream) -> TokenStream {
        let name = &self.name;
        match (&self.treatment, self.handler()) {
            (Treatment::Prefix(length), _) => quote_spanned! {self.span=>
                for item in #name[..*#length as usize].#iterate() { ::xgcc_gty::Gty::#method(item, #argument); }
            },
            (_, Some(handler)) => quote_spanned!(self.span=> #handler::#method(#name, #argument);),
            (_, None) => quote!(),
        }
    }
}
