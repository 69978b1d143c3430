{-# LANGUAGE NoImplicitPrelude #-}
module Data.Functor.Const
  ( Const (..)
  )
where

import GHC.Internal.Base

newtype Const a b = Const {getConst :: a} deriving (Eq, Ord, Functor)

instance Monoid a => Applicative (Const a) where { pure _ = Const mempty; Const x <*> Const y = Const (x <> y) }
