{-# LANGUAGE NoImplicitPrelude #-}
module Numeric
  ( floatToDigits, showHex
  )
where

import GHC.Internal.Base

-- | Only for the base 10.
floatToDigits :: Integer -> Double -> ([Int], Int)
floatToDigits 10 0 = ([0], 0)
floatToDigits 10 x = case significant (unpackText (primShowDouble x)) of (digits, point) -> (map (\c -> ord c - ord '0') digits, point)

showHex :: Integral a => a -> ShowS
showHex n rest = if n < 16 then digit : rest else showHex (div n 16) (digit : rest)
  where digit = "0123456789abcdef" !! fromIntegral (mod n 16)
