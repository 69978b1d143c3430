{-# LANGUAGE LinearTypes, TypeFamilies #-}
module Misuses where

twice :: a %1 -> (a, a)
twice x = (x, x)

first :: (a, b) %1 -> a
first pair = case pair of (x, y) -> x

shown :: Int %1 -> String
shown n = show n

type family Size a

sized :: Size a -> Size a
sized x = x
