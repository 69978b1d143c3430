{-# LANGUAGE NoImplicitPrelude #-}
module Data.Function
  ( id, const, (.), flip, ($), (&), on, fix
  )
where

import GHC.Internal.Base

infixl 0 `on`

on :: (b -> b -> c) -> (a -> b) -> a -> a -> c
on combine f x y = combine (f x) (f y)

fix :: (a -> a) -> a
fix f = f (fix f)
