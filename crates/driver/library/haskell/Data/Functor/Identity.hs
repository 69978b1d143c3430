{-# LANGUAGE NoImplicitPrelude #-}
module Data.Functor.Identity
  ( Identity (..)
  )
where

import GHC.Internal.Base

newtype Identity a = Identity {runIdentity :: a} deriving (Eq, Ord, Functor, Foldable)

instance Show a => Show (Identity a) where showsPrec level (Identity x) = showSpaced (level > 10) ["Identity", showsPrec 11 x ""]
instance Applicative Identity where { pure = Identity; (<*>) = ap }
instance Monad Identity where Identity x >>= f = f x
