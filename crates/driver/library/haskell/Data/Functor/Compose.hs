{-# LANGUAGE NoImplicitPrelude #-}
module Data.Functor.Compose
  ( Compose (..)
  )
where

import GHC.Internal.Base

newtype Compose f g a = Compose {getCompose :: f (g a)}

instance (Functor f, Functor g) => Functor (Compose f g) where fmap f (Compose m) = Compose (fmap (fmap f) m)
