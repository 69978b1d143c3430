{-# LANGUAGE LinearTypes, NoImplicitPrelude #-}
module Data.Monoid.Linear
  ( Semigroup (..), Monoid (..), mconcat, mappend
  )
where

import GHC.Internal.Base ()

infixr 6 <>

class Semigroup a where
  (<>) :: a %1 -> a %1 -> a

class Semigroup a => Monoid a where
  mempty :: a

mappend :: Monoid a => a %1 -> a %1 -> a
mappend x y = x <> y

mconcat :: Monoid a => [a] %1 -> a
mconcat [] = mempty
mconcat (x : xs) = x <> mconcat xs

instance Semigroup () where () <> () = ()
instance Monoid () where mempty = ()
instance Semigroup [a] where { [] <> ys = ys; (x : xs) <> ys = x : (xs <> ys) }
instance Monoid [a] where mempty = []
instance (Semigroup a, Semigroup b) => Semigroup (a, b) where (a, b) <> (c, d) = (a <> c, b <> d)
instance (Monoid a, Monoid b) => Monoid (a, b) where mempty = (mempty, mempty)
