{-# LANGUAGE LinearTypes, NoImplicitPrelude #-}
module Data.Tuple.Linear
  ( fst, snd, swap, curry, uncurry
  )
where

import GHC.Internal.Base ()
import Data.Unrestricted.Linear

fst :: Consumable b => (a, b) %1 -> a
fst (x, y) = lseq y x

snd :: Consumable a => (a, b) %1 -> b
snd (x, y) = lseq x y

swap :: (a, b) %1 -> (b, a)
swap (x, y) = (y, x)

curry :: ((a, b) %p -> c) %q -> a %p -> b %p -> c
curry f x y = f (x, y)

uncurry :: (a %p -> b %p -> c) %q -> (a, b) %p -> c
uncurry f (x, y) = f x y
